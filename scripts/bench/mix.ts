export const FEEDS = ["/schedule", "/schedule.xml", "/schedule.json", "/schedule.ics"];

/** 6,000 paths as phones ask for them: 1% whole feeds, 10% `/now`, and the rest single talks, as data and as pages. */
export function mixOf(talks: number[]): string[] {
  let asked = 0;
  return Array.from({ length: 6000 }, (_, index) => {
    if (index % 100 === 0) return FEEDS[(index / 100) % FEEDS.length] as string;
    if (index % 10 === 5) return "/now";
    // The stride is a prime, so that it reaches every talk and neighbours are not asked for together.
    const turn = (asked++ * 7919) % (talks.length * 2);
    return `${turn % 2 ? "/schedule" : ""}/talk/${talks[Math.floor(turn / 2)]}`;
  });
}
