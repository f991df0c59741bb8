description: Worklists for pipetting the design. The keys are the options of `poolpy robot`.
type: object
properties:
  formats:
    description: The worklist formats to write.
    type: array
    items: {type: string}
    default: [biomek, hamilton]
  volume_ul:
    description: The µL of a sample in each of its pools; with stock concentrations, of the most dilute.
    type: number
    exclusiveMinimum: 0
    default: 5
  equal:
    description: Equal volumes of every sample, or equal concentration in every pool by adding diluent.
    enum: [volume, concentration]
    default: volume
  pool_volume_ul:
    description: With equal concentration, the volume of every pool; the least that works if unset.
    type: number
    exclusiveMinimum: 0
  sample_sheet:
    description: A table of sample and any of concentration, available_ul, plate and well, or plates drawn as grids; design.samples if unset.
    type: string
    format: file
  available_ul:
    description: How many µL there are of each sample, where the sheet does not say; a full well if unset.
    type: number
    exclusiveMinimum: 0
  dead_volume_ul:
    description: The µL that cannot be drawn from a sample's well; the labware's if unset.
    type: number
    minimum: 0
  min_transfer_ul:
    description: The smallest volume that your pipette moves; the format's if unset.
    type: number
    exclusiveMinimum: 0
  max_transfer_ul:
    description: The largest volume that one tip holds, above which a transfer is split; the format's if unset.
    type: number
    exclusiveMinimum: 0
  sample_labware:
    description: What holds the samples; plate96 if unset, or echo-384pp for echo.
    type: string
  pool_labware:
    description: What holds the pools; plate96 if unset.
    type: string
  diluent_labware:
    description: What holds the diluent; reservoir12 if unset, or echo-384pp for echo.
    type: string
  labware_file:
    description: A table of your own labware.
    type: string
    format: file
  fill:
    description: Whether plates fill A1, A2, ... or A1, B1, ...
    enum: [row, column]
    default: row
  plate_map:
    description: Where the samples are, as a table of sample, plate and well, or as plates drawn in grids.
    type: string
    format: file
  pool_map:
    description: Where the pools go, in the forms of plate_map.
    type: string
    format: file
  plate_names:
    description: Your deck's names for the sample, pool and diluent plates, in that order.
    type: array
    items: {type: [string, integer]}
  replicates:
    description: How many copies of every pool to make.
    type: integer
    minimum: 1
    default: 1
  negative_controls:
    description: How many wells get diluent alone.
    type: integer
    minimum: 0
    default: 0
  echo_droplet_nl:
    description: The Echo's droplet in nL, where 25 suits every model, and 2.5 the 550, 555 and 650.
    enum: [25, 2.5]
    default: 25
  echo_plate_type:
    description: Your Echo's name for the sample plate and its fluid; the labware's if unset.
    type: string
  hamilton_columns:
    description: Your Hamilton method's five column names, for source site and well, target site and well, and volume.
    type: array
    items: {type: string}
  opentrons_pipette:
    description: The only Opentrons pipette to use, such as p20_single_gen2.
    type: string
  tecan_liquid_class:
    description: The Tecan liquid class; that of the worklist command if unset.
    type: string
