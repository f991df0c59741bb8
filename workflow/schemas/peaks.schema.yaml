description: Peak calling with MACS3, against the merged controls. The defaults are the paper's.
type: object
properties:
  min_fold_enrichment:
    description: The lowest fold enrichment of a peak.
    type: number
    minimum: 1
    default: 2
  q_value:
    description: The highest q-value of a peak.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.05
  broad:
    description: Whether MACS3 joins nearby enriched stretches into broad peaks.
    type: boolean
    default: false
  genome_size:
    description: The effective genome size. By default it is the length of the FASTA.
    type: integer
    minimum: 1
  macs3_options:
    description: More options for `macs3 callpeak`, such as ["--llocal", "20000"].
    type: array
    items: {type: string}
    default: []
