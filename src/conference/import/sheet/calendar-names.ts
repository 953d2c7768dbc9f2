import { folded } from "./text.ts";

/** Their names may be cut anywhere: "Sept", "Thurs", "Mi". Where two clash, the earlier language's wins. */
const CUT_FREELY = ["en", "de", "fr", "es", "it", "nl", "pt"];
const OTHERS = "ru uk pl cs sv da nb fi tr el hu ro ca id ja zh zh-TW ko".split(" ");

type Names = Map<string, number>;

function namesOf(part: "month" | "weekday", dates: number[], shortest: number): Names {
  const found: Names = new Map();
  const add = (language: string, options: Intl.DateTimeFormatOptions, cut: boolean): void => {
    const format = new Intl.DateTimeFormat(language, { ...options, timeZone: "UTC" });
    for (const [index, date] of dates.entries()) {
      const written = format.formatToParts(date).find(({ type }) => type === part)?.value ?? "";
      const name = folded(written).replace(/^de |^d’|-feira|\.$/gu, "");
      // The short forms of other languages would turn too many ordinary words into days.
      if (/\d/.test(written) || /^[a-z]{0,2}$/.test(name)) continue;
      for (let length = name.length; length >= (cut ? shortest : name.length); length--)
        if (!found.has(name.slice(0, length))) found.set(name.slice(0, length), index);
    }
  };
  for (const language of CUT_FREELY) add(language, { [part]: "long" }, true);
  for (const language of OTHERS) {
    add(language, { [part]: "long" }, false);
    // Beside a day, many languages decline the month.
    add(language, { [part]: "long", day: "numeric" }, false);
    add(language, { [part]: "short", day: "numeric" }, false);
  }
  return found;
}

let names: { months: Names; weekdays: Names } | undefined;

/** Months from 0 and weekdays from Sunday, by their folded names. Asking Intl is slow, so it is done once. */
export function calendarNames(): { months: Names; weekdays: Names } {
  names ??= {
    months: namesOf(
      "month",
      Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month, 15)),
      3,
    )
      .set("mrz", 2)
      .set("mrt", 2),
    weekdays: namesOf(
      "weekday",
      Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, 7 + day)),
      2,
    ).set("weds", 3),
  };
  return names;
}
