description: For libraries that are given as a bigWig or bedGraph `track`.
type: object
properties:
  values:
    description: Coverage or fold enrichment on any scale, coverage less a control's, or a log2 ratio to one.
    enum: [coverage, difference, log2_ratio]
    default: coverage
  fragment_length:
    description: The length of the fragments, or of the reads if they were not extended, that made the tracks.
    type: integer
    minimum: 20
    maximum: 2000
    default: 200
