description: From the pools' signal to each sample's events.
type: object
properties:
  method:
    description: The model of counts, or the paper's lookup of yes/no patterns.
    enum: [likelihood, threshold]
    default: likelihood
  min_probability:
    description: The least probability at which an event is given to a sample.
    type: number
    minimum: 0.5
    maximum: 1
    default: 0.9
  min_overlap:
    description: The reciprocal overlap at which the threshold method joins two pools' peaks.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.5
  labels_checked:
    description: Whether you have ruled out swapped pool labels, so that a likely swap holds back no call.
    type: boolean
    default: false
  compare:
    description: Whether to run the other method too, into results/decoded/<method>/events.tsv.
    type: boolean
    default: false
