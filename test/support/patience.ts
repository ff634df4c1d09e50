/** For `expect.poll` and `vi.waitFor`, whose own limit of one second a busy machine can miss. */
export const PATIENT = { timeout: 20_000, interval: 10 };
