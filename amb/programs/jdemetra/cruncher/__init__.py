"""The files of JDemetra+'s cruncher: those that an office has, and amb's in their form."""
