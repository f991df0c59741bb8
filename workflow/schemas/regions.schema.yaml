description: For the assay `regions`.
type: object
properties:
  bed:
    description: The regions to count and decode, with names in an optional fourth column.
    type: string
    format: file
  direction:
    description: Whether a sample raises a region's count, lowers it, or may do either.
    enum: [gain, loss, both]
    default: gain
