# A bigWig or bedGraph for each pool, in the `track` column of the library sheet.
signal: peaks
