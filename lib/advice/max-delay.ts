/** A timer that is set for longer fires at once. */
export const MAX_DELAY = 2 ** 31 - 1;
