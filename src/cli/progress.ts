export type Progress = (step: string) => void;

const CLEAR_LINE = "\r\x1b[K";

/** Runs `work` with a line that says what it is doing, and then clears it. Only a terminal gets the line. */
export async function withProgress<Result>(work: (progress: Progress) => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY) return work(() => {});
  try {
    return await work((step) => void stderr.write(`${CLEAR_LINE}${step}…`));
  } finally {
    stderr.write(CLEAR_LINE);
  }
}
