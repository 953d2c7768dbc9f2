import { zoneName } from "../../time.ts";

/** Windows' names without their "Standard Time", each with the city of its zone, as Unicode's CLDR pairs them. */
const WINDOWS = new Map(
  `Hawaiian=Honolulu,Alaskan=Anchorage,Pacific=Los_Angeles,US Mountain=Phoenix,Mountain=Denver,Central=Chicago,
  Central America=Guatemala,Canada Central=Regina,Central (Mexico)=Mexico_City,Pacific (Mexico)=Tijuana,
  Eastern (Mexico)=Cancun,SA Pacific=Bogota,Eastern=New_York,US Eastern=Indianapolis,Atlantic=Halifax,
  Venezuela=Caracas,SA Western=La_Paz,Pacific SA=Santiago,Paraguay=Asuncion,Newfoundland=St_Johns,
  E. South America=Sao_Paulo,SA Eastern=Cayenne,Argentina=Buenos_Aires,Cuba=Havana,GMT=London,Greenwich=Reykjavik,
  Morocco=Casablanca,W. Europe=Berlin,Central Europe=Budapest,Romance=Paris,Central European=Warsaw,
  W. Central Africa=Lagos,GTB=Bucharest,Middle East=Beirut,Egypt=Cairo,E. Europe=Chisinau,South Africa=Johannesburg,
  FLE=Helsinki,Israel=Jerusalem,Jordan=Amman,Arabic=Baghdad,Turkey=Istanbul,Arab=Riyadh,Belarus=Minsk,Russian=Moscow,
  E. Africa=Nairobi,Iran=Tehran,Arabian=Dubai,Azerbaijan=Baku,Georgian=Tbilisi,Caucasus=Yerevan,Afghanistan=Kabul,
  West Asia=Tashkent,Ekaterinburg=Yekaterinburg,Pakistan=Karachi,India=Kolkata,Sri Lanka=Colombo,Nepal=Kathmandu,
  Bangladesh=Dhaka,Myanmar=Yangon,SE Asia=Bangkok,N. Central Asia=Novosibirsk,North Asia=Krasnoyarsk,China=Shanghai,
  North Asia East=Irkutsk,W. Australia=Perth,Korea=Seoul,Cen. Australia=Adelaide,AUS Central=Darwin,
  E. Australia=Brisbane,AUS Eastern=Sydney,Tasmania=Hobart,West Pacific=Port_Moresby,New Zealand=Auckland`
    .split(/,\s*/)
    .map((pair) => pair.split("=") as [string, string]),
);

const AREAS = ["Europe", "America", "Asia", "Africa", "Australia", "Pacific", "Atlantic"];

const zoneOfCity = (city: string): string | undefined =>
  AREAS.map((area) => zoneName(`${area}/${city.trim().replaceAll(" ", "_")}`)).find(Boolean);

/** The zone that a calendar means by a name: its own, one behind a path, Windows' name, or a list of cities. */
export function namedZone(id: string): string | undefined {
  const steps = id.slice(0, 200).split("/");
  const known = steps.map((_, index) => zoneName(steps.slice(index).join("/"))).find(Boolean);
  if (known) return known;
  const bare = id
    .slice(0, 200)
    .replace(/^\((?:UTC|GMT)[^)]*\) ?| (?:(?:Standard|Daylight) )?Time| \(US & Canada\)| \d$/gi, "");
  return (WINDOWS.get(bare) ?? bare).split(/[,/]/).map(zoneOfCity).find(Boolean);
}
