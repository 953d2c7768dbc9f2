// What the schedule adds with JavaScript. It may run before the page has arrived, or after it has been painted.
import { applyTheme, toggleTheme } from "../../theme.ts";
import { startDays } from "./days.ts";
import { startLocalTime } from "./local-time.ts";
import { narrow } from "./narrow.ts";
import { startNow } from "./now.ts";
import { offerInstalling, startOffline } from "./offline.ts";
import { isFramed, page } from "./page.ts";
import { startRating } from "./rating.ts";
import { startSharing } from "./share.ts";
import { showStars, startStars } from "./stars.ts";
import { readTalks } from "./talks.ts";

function start(): void {
  const talks = narrow(readTalks());
  startLocalTime(showStars);
  startStars(talks);
  startSharing(talks);
  startNow(talks);
  // It scrolls, so it comes after whatever changes the size of a card.
  startDays();
  startOffline();
}

page.classList.add("scripted");
page.classList.toggle("framed", isFramed);
applyTheme();
addEventListener("click", ({ target }) => (target as Element).matches(".theme") && toggleTheme());
startRating();
offerInstalling();
if (document.readyState === "loading") addEventListener("DOMContentLoaded", start);
else start();
