$schema: https://json-schema.org/draft/2020-12/schema
description: One pooled experiment. Relative paths start from the working directory.
type: object
properties:
  assay:
    description: The preset, by name or as a YAML file. Your settings override the preset's.
    type: string
    default: dapseq
  signal:
    description: Whether peaks, the rows of a table, or given regions are decoded. The preset sets it.
    enum: [peaks, counts, intensities, regions]
    default: peaks
  libraries:
    description: The library sheet. Without it the workflow ends after the design and robot files.
    type: string
    format: file
  simulated:
    description: Marks the data as simulated, so that the report says so.
    type: boolean
    default: false
  design: {$ref: design.schema.yaml}
  robot: {$ref: robot.schema.yaml}
  reference: {$ref: reference.schema.yaml}
  align: {$ref: align.schema.yaml}
  peaks: {$ref: peaks.schema.yaml}
  decode: {$ref: decode.schema.yaml}
  analysis: {$ref: analysis.schema.yaml}
  counts: {$ref: counts.schema.yaml}
  intensities: {$ref: intensities.schema.yaml}
  regions: {$ref: regions.schema.yaml}
  tracks: {$ref: tracks.schema.yaml}
