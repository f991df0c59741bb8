$schema: https://json-schema.org/draft/2020-12/schema
description: One row of the library sheet. Rows with the same `library` are lanes.
type: object
properties:
  library:
    description: The library's name.
    type: string
  role:
    description: A `pool` of the design, a negative `control`, or one sample assayed `single`.
    enum: [pool, control, single]
  target:
    description: The pool's or the sample's name; empty for a control.
    type: string
  fq1:
    description: Reads as FASTQ, plain or gzipped.
    type: string
    format: file
  fq2:
    description: The mates of `fq1`; empty for single-end reads.
    type: string
    format: file
  bam:
    description: Reads aligned to the reference, in any order.
    type: string
    format: file
  fragments:
    description: Fragments as BED3, plain or gzipped, with duplicates not yet removed.
    type: string
    format: file
  accession:
    description: A run to download from the sequence read archives, beginning with SRR, ERR or DRR.
    type: string
    pattern: ^[SED]RR[0-9]{6,}$
  track:
    description: Coverage as bigWig or bedGraph.
    type: string
    format: file
  batch:
    description: Which controls go with which pools. A control without a batch serves them all.
    type: string
  round:
    description: For a control or a single assay, the number of the round that it was assayed in. Empty means the first. A pool's round follows from its design.
    type: string
    pattern: ^[1-9][0-9]?$
required: [library, role]
