const figure = (value = 0): string => value.toLocaleString("en", { maximumSignificantDigits: 3 });
export const json = async (url: string): ReturnType<Response["json"]> => (await fetch(url)).json();

export function report(
  what: string,
  [ours = 0, theirs = 0]: number[],
  unit: string,
  other: string,
  target: number,
  lower = false,
): void {
  const ratio = ours / theirs;
  const met = lower ? ratio <= target : ratio >= target;
  console.log(
    `| ${what} | ${figure(ours)} ${unit} | ${other}: ${figure(theirs)} ${unit} | ${ratio.toFixed(2)} | ${lower ? "≤" : "≥"} ${target}${met ? "" : ", **missed**"} |`,
  );
}
