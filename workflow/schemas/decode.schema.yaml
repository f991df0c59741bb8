description: How the pools' signal is decoded into each sample's binding events.
type: object
properties:
  method:
    description: How events are found and assigned. `likelihood` finds them in the fragments of all pools together and models the counts; it ignores MACS3's peaks, so the `peaks` settings do not change its calls. `threshold` is the paper's method, which joins the pools' MACS3 peaks and looks each yes/no pattern up in the design, within `design.max_positives` and `design.pool_errors` (without them, within what the design guarantees). Under either, results/decoded/pool_peaks.tsv lists every MACS3 peak with its events and samples.
    enum: [likelihood, threshold]
    default: likelihood
  min_probability:
    description: The lowest probability at which the likelihood method calls a sample at an event.
    type: number
    minimum: 0.5
    maximum: 1
    default: 0.9
  min_overlap:
    description: The reciprocal overlap at which the threshold method joins two pools' MACS3 peaks into one event.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.5
  labels_checked:
    description: Whether you have ruled out swapped pool labels, so that a likely swap holds back no call.
    type: boolean
    default: false
  compare:
    description: Whether to run the other method too, into events.tsv and assignments.tsv in results/decoded/<method>/.
    type: boolean
    default: false
