/** A run has little data. With slices this small, faults strike between them as in a large library. */
export const SMALL_SLICES = { encodedBytes: 500, surveyedWrites: 20, mergedWrites: 4 };
