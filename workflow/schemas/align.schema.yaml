description: From reads to fragments. The defaults are the paper's.
type: object
properties:
  aligner:
    description: The program that aligns the reads. minimap2 runs with its short-read preset, and is several times faster.
    enum: [bowtie2, minimap2]
    default: bowtie2
  max_insert:
    description: The longest insert, in bases, that is accepted as a proper pair when reads are aligned.
    type: integer
    minimum: 1
    maximum: 100000
    default: 500
  min_mapq:
    description: The lowest mapping quality that each read of a fragment may have. At 0, fragments in repeats are kept.
    type: integer
    minimum: 0
    maximum: 255
    default: 0
  bowtie2_options:
    description: More options for Bowtie2, as on its command line.
    type: string
    default: ""
  shortcut:
    description: Whether mates that each have one best, near-exact alignment are paired without Bowtie2's paired-end search. They get mapping quality 42.
    type: boolean
    default: true
  trim_adapters:
    description: Whether adapters are trimmed before alignment (true, false or auto). With auto, a lane is trimmed if at least 1% of its first reads run into adapter.
    anyOf:
      - type: boolean
      - const: auto
    default: false
  adapters:
    description: The 3' adapters to trim, by default the starts of Illumina's TruSeq and Nextera.
    type: array
    minItems: 1
    items:
      type: string
      pattern: ^[ACGTacgt][ACGTNacgtn]{2,}$
    default: [AGATCGGAAGAGC, CTGTCTCTTATACACATCT]
  keep_duplicates:
    description: Whether duplicates are kept, for libraries so deep that peaks saturate without them.
    type: boolean
    default: false
  fragment_length:
    description: The length, in bases, to which single-end reads are extended.
    type: integer
    minimum: 1
    maximum: 100000
    default: 200
  chunks:
    description: The number of jobs that align each lane; auto is one for each GB of FASTQ.
    anyOf:
      - const: auto
      - type: integer
        minimum: 1
        maximum: 100
    default: auto
  own_bam:
    description: Where a rule of your own puts each library's alignments, with {library} for its name; no aligner is then run.
    type: string
    pattern: \{library\}
