"""`python -m amb` is the command `amb`."""

from amb.cli import main

if __name__ == "__main__":
    main()
