const escaped = (text) => String(text).replace(/[<&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** A frab schedule of events, each with `id`, `title` and optionally `date`, `room`, `people` and `more` XML. */
export function frab(
  events,
  conference = "<acronym>test</acronym><title>Test</title><time_zone_name>Europe/Berlin</time_zone_name>",
) {
  const event = ({ id, title, date = "2027-05-14T10:00:00+02:00", room = "A", people = [], more = "" }) => `
    <room name="${room}"><event id="${id}">
      ${date ? `<date>${date}</date>` : ""}<duration>00:30</duration><title>${escaped(title)}</title>${more}
      <persons>${people.map(([key, name]) => `<person id="${key}">${escaped(name)}</person>`).join("")}</persons>
    </event></room>`;
  return `<?xml version="1.0"?>\n<schedule><conference>${conference}</conference>\n<day date="2027-05-14">${events.map(event).join("")}\n</day></schedule>\n`;
}

export const counts = (created, updated = 0, unchanged = 0, removed = 0) => ({
  created,
  updated,
  unchanged,
  removed,
});
