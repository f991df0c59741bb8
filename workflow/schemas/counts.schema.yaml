description: For the assay `counts`.
type: object
properties:
  table:
    description: Raw counts, with a row for each feature and a column for each library.
    type: string
    format: file
  direction:
    description: Whether a sample raises a feature's count, lowers it, or may do either.
    enum: [gain, loss, both]
    default: gain
