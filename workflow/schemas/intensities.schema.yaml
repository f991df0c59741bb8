description: For the assay `intensities`.
type: object
properties:
  table:
    description: Continuous values, with a row for each feature and a column for each library.
    type: string
    format: file
  direction:
    description: Whether a sample raises a feature's intensity, lowers it, or may do either.
    enum: [gain, loss, both]
    default: gain
