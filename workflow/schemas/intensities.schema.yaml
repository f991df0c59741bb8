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
  scale:
    description: The scale of the values. With auto, values that look like logarithms are read as log2, with a warning.
    enum: [auto, linear, log2]
    default: auto
  effects:
    description: How the effects of samples combine in a pool. The largest counts, they are mixed in equal parts, or their fold changes multiply. With auto this is fitted.
    enum: [auto, saturating, additive, multiplicative]
    default: auto
