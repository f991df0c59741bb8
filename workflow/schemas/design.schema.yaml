description: Which sample goes into which pools. Give `file`, or `samples` to have a design chosen.
type: object
properties:
  file:
    description: A design, with a row for each sample and a column for each pool; or a list of them, one for each batch.
    type: [string, array]
    items: {type: string, format: file}
    format: file
  samples:
    description: How many samples there are, or a sheet with the column `sample`. Samples with the same optional `family` are expected to share sites, and `robust` keeps them in separate pools.
    type: [integer, string]
    minimum: 1
    format: file
  prevalence:
    description: The share of samples expected to be positive at one site.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  max_positives:
    description: The most samples positive at one site that must be told apart. Give this or `prevalence`.
    type: integer
    minimum: 1
  max_error:
    description: With `prevalence`, the accepted probability of more positives than the design resolves.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.01
  method:
    description: "`robust` is recommended. Also `auto`, which takes fewer pools but can hide a swap of two, or any method that `poolpy compare` lists."
    type: string
    default: auto
  max_pool_size:
    description: The most samples in one pool.
    type: integer
    minimum: 1
  max_pools_per_sample:
    description: The most pools that one sample goes into.
    type: integer
    minimum: 1
  max_dilution:
    description: The fold dilution that the assay tolerates. Larger pools cause a warning, and the design does not change.
    type: number
    minimum: 1
  pool_errors:
    description: How many wrong pools the design must survive.
    type: integer
    minimum: 0
    default: 0
  seed:
    description: The seed of methods that search at random.
    type: integer
    minimum: 0
    default: 0
  next_round:
    description: After the first round is decoded, propose this many more pools in `results/design/next_round.csv`, with worklists.
    type: integer
    minimum: 1
    maximum: 1000
  rounds:
    description: The designs of later rounds, in order. All rounds are decoded together, each with its own controls.
    type: array
    items: {type: string, format: file}
