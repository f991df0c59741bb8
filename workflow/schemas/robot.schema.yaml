description: Worklists for pipetting the design.
type: object
properties:
  formats:
    description: The worklist formats to write.
    type: array
    items: {type: string}
    default: [biomek, hamilton]
  volume_ul:
    description: The volume of each transfer, in µL.
    type: number
    exclusiveMinimum: 0
    default: 5
