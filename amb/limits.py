"""The stated limits. They lie well above real use; input past one is refused quickly."""

MAX_OBSERVATIONS = 20_000  # periods in one series, gaps included
MAX_GAPS = 500  # in one series: each costs as much as a regressor
MAX_SERIES = 100_000
MAX_REGRESSORS = 500
MAX_DESIGN = 2_000_000  # periods times gaps, regressors and interventions together
MAX_BYTES = 1_000_000_000  # of one file, unpacked
MAX_CELLS = 50_000_000  # rows times columns of one table
MAX_SHEET_CELLS = 5_000_000  # the same for a workbook, whose cells take far more memory
MAX_HORIZON = 1_200  # periods forecast
MAX_LAG = 1_200  # of a change
MAX_AVERAGE = 60  # periods averaged in a change
