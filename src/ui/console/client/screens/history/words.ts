/** A stretch of text, and whether it is in only one of the two texts that were compared. */
export interface Run {
  text: string;
  isChanged: boolean;
}

/** Beyond this many pairs of words, all that lies between the first and the last change counts as changed. */
const MAX_PAIRS = 4_000_000;

/** Words, spaces and signs. Scripts that have no spaces are taken a character at a time. */
const splitWords = (text: string): string[] =>
  text.match(/(?:(?![\p{sc=Han}\p{sc=Hira}\p{sc=Kana}])[\p{L}\p{N}\p{M}])+|\s+|\S/gu) ?? [];

/** The positions, in each list, of the words of a longest subsequence that the two share. */
function findShared(a: string[], b: string[]): [Set<number>, Set<number>] {
  const shared: [Set<number>, Set<number>] = [new Set(), new Set()];
  const share = (i: number, j: number): void => void (shared[0].add(i) && shared[1].add(j));
  let [start, endA, endB] = [0, a.length, b.length];
  for (; start < endA && start < endB && a[start] === b[start]; start++) share(start, start);
  while (endA > start && endB > start && a[endA - 1] === b[endB - 1]) share(--endA, --endB);
  const width = endB - start + 1;
  if ((endA - start) * width > MAX_PAIRS) return shared;
  const lengths = new Uint16Array((endA - start + 1) * width);
  const cell = (i: number, j: number): number => (i - start) * width + j - start;
  const length = (i: number, j: number): number => lengths[cell(i, j)] ?? 0;
  for (let i = endA - 1; i >= start; i--)
    for (let j = endB - 1; j >= start; j--)
      lengths[cell(i, j)] =
        a[i] === b[j] ? length(i + 1, j + 1) + 1 : Math.max(length(i + 1, j), length(i, j + 1));
  for (let [i, j] = [start, start]; i < endA && j < endB; )
    if (a[i] === b[j]) share(i++, j++);
    else if (length(i + 1, j) >= length(i, j + 1)) i++;
    else j++;
  return shared;
}

function joinRuns(words: string[], shared: Set<number>): Run[] {
  const runs: Run[] = [];
  const isNew = (index: number): boolean => index in words && !shared.has(index);
  for (const [index, text] of words.entries()) {
    // A space between two changed words would split one phrase into two.
    const isChanged = isNew(index) || (text === " " && isNew(index - 1) && isNew(index + 1));
    const last = runs.at(-1);
    if (last?.isChanged === isChanged) last.text += text;
    else runs.push({ text, isChanged });
  }
  return runs;
}

/** Each of two texts, cut into what it shares with the other and what it does not. */
export function compareWords(before: string, after: string): [Run[], Run[]] {
  const [a, b] = [splitWords(before), splitWords(after)];
  const [sharedA, sharedB] = findShared(a, b);
  return [joinRuns(a, sharedA), joinRuns(b, sharedB)];
}
