// Ways to use the console's schedule editor, for a page that has it open.

/** A talk's card, on the grid or among the unscheduled talks. */
export const findCard = (page, title) =>
  page.locator("[data-talk]").filter({ has: page.getByText(title, { exact: true }) });

/** Waits until every move has been saved or put back. */
export const savesDone = (page) => page.locator('.planner[aria-busy="false"]').waitFor();

/** Scrolls a room and a time to the middle of the grid, and gives their point in the window. */
export const scrollToSlot = (page, { room, time }) =>
  page.locator(".sheet").evaluate(
    (sheet, [room, time]) => {
      const column = [...sheet.querySelectorAll(".column")].find(({ dataset }) => dataset.room === room);
      if (!column) throw new Error(`The grid has no room named ${room}`);
      const hour = [...sheet.querySelectorAll("[data-minute]")].find(
        ({ textContent }) => textContent === `${time.slice(0, 2)}:00`,
      );
      const scale = Number.parseFloat(sheet.style.getPropertyValue("--hour")) / 60;
      const measure = () => {
        const { left, width } = column.getBoundingClientRect();
        return { x: left + width / 2, y: hour.getBoundingClientRect().top + Number(time.slice(3)) * scale };
      };
      const { left, top, width, height } = sheet.getBoundingClientRect();
      sheet.scrollBy(measure().x - left - width / 2, measure().y - top - height / 2);
      return measure();
    },
    [room, time],
  );

/** A point at a card's upper edge, which stands for the talk's start, or on the grip at its lower edge. */
export async function findHold(page, title, edge = "top") {
  const card = findCard(page, title);
  await card.evaluate((element) => element.scrollIntoView({ block: "nearest", inline: "nearest" }));
  const { x, y, width, height } = await card.boundingBox();
  return { x: x + width / 2, y: edge === "top" ? y + 2 : y + height - 3 };
}

/** Drags a talk with the mouse to `{room, time}` or to "unscheduled", and keeps the button down. */
export async function carryTalk(page, title, target, edge = "top") {
  const from = await findHold(page, title, edge);
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + 10, from.y);
  if (target === "unscheduled") return page.locator(".tray").hover();
  const { x, y } = await scrollToSlot(page, target);
  // One step, since a pointer that passed an edge would scroll the grid for as long as it was there.
  await page.mouse.move(x, y);
}

/**
 * Drags a talk to a room and a start on the day that is shown, or to "unscheduled", and waits for the save.
 * With the edge "bottom", the time is the talk's new end.
 *
 * @example await dragTalk(page, "Opening", { room: "Main hall", time: "09:30" })
 */
export async function dragTalk(page, title, target, edge = "top") {
  await carryTalk(page, title, target, edge);
  await page.mouse.up();
  await savesDone(page);
}
