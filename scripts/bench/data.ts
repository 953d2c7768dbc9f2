// The benchmark's invented programme. It is the same on every run.
const WORDS =
  "api cache query index schema token stream worker queue build deploy test type graph event proxy shard log trace edge".split(
    " ",
  );
const TALKS_A_DAY = 250;
export const RARE_WORD = "zeppelin";

function words(seed: number, count: number): string {
  let state = seed + 1;
  return Array.from({ length: count }, () => {
    state = (state * 48271) % 2147483647;
    return WORDS[state % WORDS.length];
  }).join(" ");
}

export const dayOf = (index: number): string =>
  new Date(Date.UTC(2027, 0, 1 + Math.floor(index / TALKS_A_DAY))).toISOString().slice(0, 10);
const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

export interface Data {
  speakers: { name: string; title: string; company: string }[];
  talks: {
    title: string;
    abstract: string;
    day: string;
    start_time: string;
    end_time: string;
    speakers: number[];
  }[];
}

/** Half of the talks have a second speaker. A larger programme has more days, and the rare word in as few talks. */
export function dataOf(size: number): Data {
  const people = size / 2;
  return {
    speakers: range(people).map((index) => ({
      name: `Speaker ${index + 1}`,
      title: "Engineer",
      company: `Company ${index % 50}`,
    })),
    talks: range(size).map((index) => {
      const hour = String(9 + (index % 10)).padStart(2, "0");
      return {
        title: `${words(index, 4)}${index % (size / 5) === 7 ? ` ${RARE_WORD}` : ""}`,
        abstract: words(index * 7, 40),
        day: dayOf(index),
        start_time: `${hour}:00`,
        end_time: `${hour}:45`,
        speakers: [(index % people) + 1, ...(index % 2 ? [((index + 101) % people) + 1] : [])],
      };
    }),
  };
}
