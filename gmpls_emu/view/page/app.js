// What the user has picked, and all that they can do.

import { clamp } from "./format.js";
import { HOME } from "./map.js";
import { isOpen, last, stateAt } from "./model.js";
import { Warp } from "./warp.js";

const IDLE = 0.05; // seconds: the most that a stretch with no change takes on the slider

export class App {
  tab = "map";
  camera = HOME;
  filter = "";
  speed = 0.04;
  cursor = Infinity; // the time shown; Infinity keeps up with a standing lab
  pathId = null;
  focus = null; // a node, link or message, or the run, which the inspector shows before the lightpath
  origin = null; // the node from which the next one picked is to be connected
  sizes = {};

  constructor(source, model, draw) {
    Object.assign(this, { source, model, draw });
    const names = [...model.nodes.keys()];
    [this.from, this.to] = [names[0], names.at(-1)];
  }

  set(changes = {}) {
    Object.assign(this, changes);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw(this);
    });
  }

  size(name) {
    return this.sizes[name] ?? [600, 300];
  }

  get following() {
    return this.cursor === Infinity;
  }

  get canAct() {
    return this.source.live && this.following && !this.ended;
  }

  get time() {
    return clamp(this.cursor, this.model.since, this.model.now);
  }

  get scene() {
    return this.model.at(this.time);
  }

  get path() {
    return this.model.paths.get(this.pathId);
  }

  /** Undefined while it loads, and null if there is none to be had. */
  get detail() {
    return this.path && this.loaded?.id === this.pathId ? this.loaded.detail : undefined;
  }

  get episode() {
    const episodes = this.detail?.episodes ?? [];
    return episodes[this.chosen] ?? last(episodes, this.time, (each) => each.start) ?? episodes[0];
  }

  get messages() {
    const { start, until } = this.episode ?? {};
    // Live, a packet's time may be a little before that of the event that it follows.
    const during = (message) => message.sent >= start - 1e-5 && message.sent < (until ?? Infinity) - 1e-5;
    return this.detail?.messages?.filter(during) ?? [];
  }

  get warp() {
    if (this.warped?.version !== this.model.version) {
      this.warped = { version: this.model.version, warp: new Warp(this.model.moments(), IDLE) };
    }
    return this.warped.warp;
  }

  seek(time) {
    this.set({ cursor: time >= this.model.now ? Infinity : time, playing: false, chosen: null });
  }

  /** At the end, it replays the episode that is open, or else everything. */
  play(playing) {
    if (playing && this.following) this.cursor = (this.episode?.start ?? this.model.since) - 0.002;
    const turn = (this.turn = {});
    let before = null;
    const tick = (now) => {
      if (!this.playing || this.turn !== turn) return;
      const place = this.warp.place(this.time) + (((now - (before ?? now)) / 1000) * this.speed) / this.warp.length;
      before = now;
      if (place >= 1) return this.seek(Infinity);
      this.set({ cursor: this.warp.time(place) });
      requestAnimationFrame(tick);
    };
    this.set({ playing, chosen: null });
    requestAnimationFrame(tick);
  }

  openEpisode(episode) {
    if (!this.source.live || !this.following) this.seek(episode.end ?? episode.start);
    const { episodes } = this.detail;
    this.set({ chosen: episode === episodes.at(-1) ? null : episodes.indexOf(episode) });
  }

  /** A report goes to a time at which there is something to see of it, unless told to `stay`. */
  pick(id, stay = this.source.live) {
    const path = this.model.paths.get(id);
    if (!stay && !isOpen(stateAt(path, this.time))) {
      this.seek(path.states.findLast(([, state]) => state !== "released")[0]);
    }
    this.set({ pathId: id, focus: null, chosen: null });
    this.refresh();
  }

  show(kind, id) {
    this.set({ focus: { kind, id } });
    this.refresh();
  }

  pickNode(name) {
    if (this.origin != null && this.origin !== name) this.connect(this.origin, name);
    else this.show("node", name);
  }

  back() {
    if (this.origin != null || this.error) this.set({ origin: null, error: null });
    else this.set(this.focus ? { focus: null } : { pathId: null });
  }

  async act(event) {
    this.set({ cursor: Infinity, playing: false, error: null, origin: null, chosen: null });
    try {
      const answer = await this.source.send(event);
      if (this.path && (event.cut || event.crash || event.degrade?.db)) this.set({ focus: null });
      return answer;
    } catch (error) {
      this.set({ error: error.message });
    }
  }

  async connect(from, to) {
    const known = Math.max(0, ...this.model.paths.keys());
    const service = { protection: this.protection || undefined, priority: this.priority ? Number(this.priority) : undefined };
    const answer = await this.act({ connect: { from, to, rate: this.rate?.trim() || undefined, ...service } });
    this.awaited = answer && { name: answer.lightpaths[0]?.name, known };
    this.refresh();
  }

  async retry(name) {
    const known = Math.max(0, ...this.model.paths.keys());
    const answer = await this.act({ retry: [name] });
    if (answer?.no_effect) this.set({ error: `Nothing changed: ${answer.no_effect}.` });
    this.awaited = answer?.retried.length ? { name, known } : null;
    this.refresh();
  }

  /** Fetches what the panels lack. A failure is left to the next change to put right. */
  async refresh() {
    const { source, model, awaited } = this;
    const asked = awaited && [...model.paths.values()].find((p) => p.id > awaited.known && p.name === awaited.name);
    if (asked) this.set({ awaited: null, pathId: asked.id, focus: null });
    const { path, focus, loaded } = this;
    if (this.ended) return;
    try {
      if (path && (loaded?.id !== path.id || loaded.revision < path.revision)) {
        const detail = await source.detail(path.id);
        if (path.id === this.pathId) this.set({ loaded: { id: path.id, revision: path.revision, detail } });
      }
      if (this.canAct && focus?.kind === "node" && !this.scene.crashed.has(focus.id)) {
        this.set({ ted: { node: focus.id, fibres: await source.ted(model, focus.id) } });
      }
    } catch {
      this.set({ ted: null });
    }
  }

  async follow() {
    for (let revision = -1; !this.ended; ) {
      try {
        const changes = await this.source.changes(revision);
        revision = changes.revision;
        this.model.merge(changes);
        this.set({ ended: changes.ended, interfaces: changes.interfaces });
        await this.refresh();
      } catch {
        this.set({ ended: "gmpls-emu view no longer answers" });
      }
    }
  }
}
