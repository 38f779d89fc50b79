// The buttons beside each person, and the bar of marks that are not recorded yet.
//
// Marks wait in the browser's storage, so no reload, new run, restart or lost connection loses
// them. One leaves only when its owner removes it, or the server says that it is recorded.
// Users' text reaches the page as text nodes only.

const PATIENCE_MS = 20000;
const withoutStorage = new Map();
const tray = { open: false, sentAt: 0, silent: false, answered: null, closed: null };

function load(key) {
  try {
    return withoutStorage.get(key) ?? JSON.parse(localStorage.getItem(key)) ?? [];
  } catch {
    return [];
  }
}

function save(key, marks) {
  try {
    if (marks.length) localStorage.setItem(key, JSON.stringify(marks));
    else localStorage.removeItem(key);
  } catch {
    withoutStorage.set(key, marks);
  }
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

// Only when what it shows has changed, or a date would lose the cursor while it is typed.
function fill(place, shows, build) {
  const signature = JSON.stringify(shows);
  if (place.dataset.shows === signature) return;
  place.dataset.shows = signature;
  place.replaceChildren(...build().filter(Boolean));
}

export default function ({ data, parentElement, setTriggerValue }) {
  const { texts, outcomes, visits, onsets, answer } = data;
  const key = `ffalgo-marks:${data.scenario}`;
  const bar = parentElement.querySelector(".ff-tray") ?? element("div", { className: "ff-tray" });
  parentElement.append(bar);
  const change = (edit) => {
    save(key, edit(load(key)));
    draw();
  };

  function toggle({ person, name, day }, outcome) {
    // A person has one visit and one onset. An onset has no likely date, so it must be given.
    const rivals = [visits, onsets].find((kind) => kind.includes(outcome)) ?? [outcome];
    const isRival = (mark) => mark.person === person && rivals.includes(mark.outcome);
    const start = rivals === visits ? day : rivals === onsets ? "" : data.today;
    change((marks) => {
      const old = marks.find(isRival);
      const added = { id: `${Math.random()}`, person, name, outcome, day: old?.day ?? start };
      const others = marks.filter((mark) => !isRival(mark));
      return old?.outcome === outcome && rivals === visits ? others : [...others, added];
    });
  }

  function line(mark, who) {
    const date = element("input", { type: "date", required: true, value: mark.day });
    Object.assign(date, { min: data.earliest, max: data.today, ariaLabel: texts.date });
    date.dataset.mark = mark.id;
    date.oninput = () =>
      change((marks) => marks.map((it) => (it.id === mark.id ? { ...it, day: date.value } : it)));
    const onclick = () => change((marks) => marks.filter((it) => it.id !== mark.id));
    return element(
      "div",
      { className: "ff-mark" },
      element("span", {}, who && element("b", {}, who), outcomes[mark.outcome]),
      date,
      element("button", { onclick, ariaLabel: texts.remove, title: texts.remove }, "×"),
    );
  }

  function buttons(whom, own) {
    const visit = (outcome) => {
      const ariaPressed = `${own.some((mark) => mark.outcome === outcome)}`;
      const onclick = () => toggle(whom, outcome);
      return element("button", { ariaPressed, onclick }, outcomes[outcome]);
    };
    const others = Object.keys(outcomes).filter((outcome) => !visits.includes(outcome));
    const menu = element(
      "select",
      { ariaLabel: texts.otherLabel, onchange: () => toggle(whom, menu.value) },
      element("option", { value: "", hidden: true }, texts.other),
      ...others.map((value) => element("option", { value }, outcomes[value])),
    );
    const row = element("div", { className: "ff-buttons" }, ...visits.map(visit), menu);
    return [row, ...own.map((mark) => line(mark))];
  }

  function record() {
    const sentAt = Date.now();
    Object.assign(tray, { sentAt, silent: false, closed: answer?.id });
    setTriggerValue("record", load(key));
    draw();
    setTimeout(() => {
      if (tray.sentAt !== sentAt) return;
      Object.assign(tray, { sentAt: 0, silent: true });
      window.dispatchEvent(new Event("storage"));
    }, PATIENCE_MS);
  }

  function message() {
    const shown = answer && tray.closed !== answer.id;
    if (!shown && !tray.silent) return null;
    const [first, ...rest] = tray.silent ? [texts.silent] : answer.lines;
    const onclick = () => {
      Object.assign(tray, { closed: answer?.id, silent: false });
      draw();
    };
    return element(
      "div",
      { className: `ff-message ${tray.silent || answer.failed ? "failed" : ""}`, role: "status" },
      element("div", {}, element("b", {}, first), ...rest.map((text) => element("p", {}, text))),
      element("button", { onclick }, texts.close),
    );
  }

  function waiting(marks) {
    if (!marks.length) return null;
    const count = marks.length === 1 ? texts.one : texts.many.replace("#", marks.length);
    const who = ({ person, name }) => (name ? `${name} (${person}) ` : `${person} `);
    const lines = marks.map((mark) => line(mark, who(mark)));
    const list = element("details", { open: tray.open }, element("summary", {}, count), ...lines);
    list.ontoggle = () => (tray.open = list.open);
    const button = { className: "primary", disabled: tray.sentAt > 0, onclick: record };
    const title = tray.sentAt ? texts.recording : texts.record;
    return element("div", { className: "ff-waiting" }, list, element("button", button, title));
  }

  function draw() {
    const marks = load(key);
    const ids = (some) => some.map((mark) => mark.id);
    for (const place of document.querySelectorAll(".ff-marks")) {
      const whom = JSON.parse(decodeURIComponent(place.dataset.whom));
      const own = marks.filter((mark) => mark.person === whom.person);
      fill(place, [key, data.today, ids(own)], () => buttons(whom, own));
    }
    const state = [key, data.today, ids(marks), answer?.id, tray.closed, tray.sentAt, tray.silent];
    fill(bar, state, () => [message(), waiting(marks)]);
    for (const date of document.querySelectorAll("input[data-mark]")) {
      const day = marks.find((mark) => mark.id === date.dataset.mark)?.day ?? "";
      if (date !== document.activeElement && date.value !== day) date.value = day;
    }
  }

  if (answer && tray.answered !== answer.id) {
    Object.assign(tray, { answered: answer.id, sentAt: 0, silent: false, open: answer.failed });
    const isStored = (mark) => answer.recorded.some((it) => it.id === mark.id && it.day === mark.day);
    save(key, load(key).filter((mark) => !isStored(mark)));
  }
  // The handlers of an earlier call hold its data, so everything is drawn anew.
  for (const place of document.querySelectorAll("[data-shows]")) delete place.dataset.shows;
  draw();

  tray.stop?.();
  const lists = new MutationObserver(() => {
    if (document.querySelector(".ff-marks:empty")) draw();
  });
  lists.observe(document.body, { childList: true, subtree: true });
  window.addEventListener("storage", draw);
  tray.stop = () => {
    lists.disconnect();
    window.removeEventListener("storage", draw);
  };
  return tray.stop;
}
