/**
 * Seven numbers for each sample: the time in seconds; the acceleration along x, y and z in m/s²,
 * which at rest is 9.81 upward; and the rotation about them in rad/s, or NaN without a gyroscope.
 */
export type Samples = Float64Array;

/** An enrolled person, and how alike a walk is to theirs. */
export interface Candidate {
  subject: string;
  score: number;
}

/** Who walks in one recording. */
export interface Identification {
  decision: "match" | "unknown" | "uncalibrated";
  subject: string | null;
  /** Best first. */
  ranking: Candidate[];
  /** The natural logarithm of the likelihood ratio, for the first of the ranking. */
  llr: number | null;
  notes: string[];
}

/** One second's decision: a line of the command `live`. */
export interface Update extends Omit<Identification, "decision"> {
  time: number;
  decision: Identification["decision"] | "not walking" | "failed";
  score: number | null;
  pace: string | null;
  /** The seconds that were judged. */
  start: number | null;
  end: number | null;
  /** With an owner: from 0 to 1. */
  trust?: number;
  state?: "trusted" | "locked" | "undecided";
}

/** What a recording holds. Times are on its own clock. */
export interface Inspection {
  recordedSeconds: number;
  walkingSeconds: number;
  /** Less walking than this is too little to enrol. */
  neededSeconds: number;
  /** The start and end of each bout of walking, and of each stride. */
  bouts: [number, number][];
  strides: [number, number][];
}
