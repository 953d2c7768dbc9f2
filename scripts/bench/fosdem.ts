// FOSDEM 2025's programme, from the folder that `HALLWAY_SAMPLES` names.
export const FOSDEM_TALKS = 1105;

/** Without the samples, it prints a row that says that `part` was skipped. */
export async function readFosdem(part: string): Promise<string | undefined> {
  const folder = process.env.HALLWAY_SAMPLES;
  if (folder) return Bun.file(`${folder}/programmes/fosdem-2025.xml`).text();
  console.log(`| ${part} | skipped: HALLWAY_SAMPLES is not set | | | |`);
}

/** The same schedule some times over, each copy with its own ids and people. */
export function multiplied(xml: string, times: number): string {
  const days = xml.slice(xml.indexOf("<day "), xml.lastIndexOf("</day>") + 6);
  const copy = (index: number): string =>
    days
      .replace(/<event guid="../g, `<event guid="${String(index).padStart(2, "0")}`)
      .replace(/<person id="(\d+)">/g, `<person id="${index}-$1">${index} `)
      .replaceAll("<title>", `<title>${index} `);
  return xml.replace(days, () => Array.from({ length: times }, (_, index) => copy(index)).join(""));
}

/** Moves the programme to today and tomorrow, and to a zone in which it is now between 12:00 and 13:00. */
export function happeningNow(xml: string): string {
  const now = new Date();
  const hours = 12 - now.getUTCHours();
  const offset = `${hours < 0 ? "-" : "+"}${String(Math.abs(hours)).padStart(2, "0")}:00`;
  const dateOf = (day: string): string =>
    new Date(now.getTime() + (Number(day) - 1) * 86_400_000).toISOString().slice(0, 10);
  // The names of the Etc zones have the opposite sign to their offsets.
  return xml
    .replace("Europe/Brussels", `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`)
    .replace(/(?<=T\d\d:\d\d:\d\d)\+01:00/g, offset)
    .replace(/(?<=[">])2025-02-0(\d)/g, (_, day) => dateOf(day));
}
