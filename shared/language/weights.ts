/** A neurule's weights are written in decimal, so a sum that should be exactly 0 may have a small rounding error. */
export const TOLERANCE: number = 1e-9;
