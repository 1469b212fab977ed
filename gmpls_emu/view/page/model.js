// The network, and its state at any time.

export const last = (items, time, when) => items.findLast((item) => when(item) <= time);
export const stateAt = (path, time) => last(path.states, time, (each) => each[0])?.[1] ?? "later";
export const routeAt = (path, time) => last(path.routes, time, (each) => each.time);
/** Its second leg, lit or reserved, while it has one. */
export const legAt = (path, time) => path.legs.findLast((leg) => leg.time <= time && time < (leg.end ?? Infinity));
/** Its GSNR and its margin, if the lab has them. */
export const readingAt = (path, time) => last(path.readings, time, (each) => each[0])?.slice(1) ?? [];
export const isOpen = (state) => state === "up" || state === "dark" || state === "pending";

export class Model {
  constructor(network) {
    Object.assign(this, { lab: network.lab, mode: network.mode, seed: network.seed });
    Object.assign(this, { packets: network.packets, flexible: network.flexible, modes: network.modes });
    this.nodes = new Map(network.nodes.map((node, index) => [node.name, { ...node, index }]));
    this.links = new Map(network.links.map((link, index) => [link.name, { ...link, index }]));
    this.routers = new Map(network.nodes.map((node) => [node.router_id, node.name]));
    this.hosts = network.hosts ?? [];
    this.pce = network.pce;
    this.paths = new Map();
    this.faults = [];
    this.since = this.now = this.version = 0;
  }

  merge(changes) {
    for (const path of changes.lightpaths) {
      path.connections = path.connections.map(
        ([node, inLink, inWavelength, outLink, outWavelength, start, ready, off, slots]) => ({
          ...{ path, node, inLink, inWavelength, outLink, outWavelength, start, ready, slots },
          off: off ?? Infinity,
          converts: inLink != null && outLink != null && inWavelength !== outWavelength,
        }),
      );
      this.paths.set(path.id, path);
    }
    if (changes.ids) {
      const kept = new Set(changes.ids);
      for (const id of this.paths.keys()) if (!kept.has(id)) this.paths.delete(id);
    }
    this.faults = changes.faults ?? this.faults;
    this.since = changes.since;
    this.now = changes.now;
    this.version += 1;
  }

  /** The lightpaths that a packet LSP rides on one of its routes. */
  carriers(path, route) {
    return (route?.over ?? []).map((name) => this.paths.get(path.carriers[name])).filter((each) => each?.source != null);
  }

  farEnd(link, node) {
    const { a, b } = this.links.get(link);
    return node === a ? b : a;
  }

  /** Every time at which something changes, in order. */
  moments() {
    const times = new Set([this.since, this.now]);
    for (const fault of this.faults) times.add(fault.start).add(fault.end ?? fault.start);
    for (const path of this.paths.values()) {
      for (const [time] of [...path.states, ...path.notes]) times.add(time);
      for (const leg of path.legs) times.add(leg.time).add(leg.end ?? leg.time);
      for (const each of path.connections) times.add(each.start).add(each.ready).add(each.off);
    }
    return [...times].filter((t) => t >= this.since && t <= this.now).sort((a, b) => a - b);
  }

  at(time) {
    if (this.scene?.time !== time || this.scene.version !== this.version) {
      this.scene = new Scene(this, time);
    }
    return this.scene;
  }
}

class Scene {
  constructor(model, time) {
    Object.assign(this, { model, time, version: model.version });
    this.faults = model.faults.filter((f) => f.start <= time && time < (f.end ?? Infinity));
    this.crashed = new Set(this.faults.filter((f) => f.kind === "crash").map((f) => f.name));
    this.states = new Map();
    this.connections = [];
    // For each link, the wavelengths that a switch at either end holds.
    this.channels = new Map([...model.links.keys()].map((name) => [name, new Map()]));
    // And those that shared backups have reserved, which no switch holds.
    this.reservations = new Map([...model.links.keys()].map((name) => [name, []]));
    for (const path of model.paths.values()) {
      this.states.set(path.id, stateAt(path, time));
      if (path.protection === "shared") this.reserve(path, legAt(path, time));
      for (const each of path.connections) {
        if (each.start > time || each.off <= time) continue;
        this.connections.push(each);
        if (each.outLink != null) this.hold(each, each.outLink, each.node, each.outWavelength).sent = true;
        if (each.inLink != null) {
          this.hold(each, each.inLink, model.farEnd(each.inLink, each.node), each.inWavelength);
        }
      }
    }
  }

  hold({ path, slots }, link, from, wavelength) {
    const channels = this.channels.get(link);
    const key = `${path.id} ${wavelength} ${slots} ${from}`;
    if (!channels.has(key)) channels.set(key, { path, link, from, wavelength, slots, sent: false });
    return channels.get(key);
  }

  reserve(path, leg) {
    const slots = routeAt(path, this.time)?.slots;
    leg?.links.forEach((link, hop) => {
      const ways = [[leg.route[hop], leg.wavelengths[hop]], [leg.route[hop + 1], leg.wavelength_back]];
      for (const [from, wavelength] of ways) {
        if (wavelength != null) this.reservations.get(link)?.push({ path, link, from, wavelength, slots, reserved: true });
      }
    });
  }

  /** How many are reserved on the fibre that leaves `from`. Several backups may share each. */
  reserved(link, from) {
    const own = this.reservations.get(link).filter((each) => each.from === from);
    return new Set(own.flatMap(({ wavelength, slots }) => Array.from({ length: slots ?? 1 }, (_, n) => wavelength + n))).size;
  }

  /** The wavelengths or slots in use on the fibre that leaves `from`. */
  used(link, from) {
    let used = 0;
    for (const each of this.channels.get(link).values()) if (each.sent && each.from === from) used += each.slots ?? 1;
    return used;
  }

  load(link) {
    return Math.max(this.used(link.name, link.a), this.used(link.name, link.b)) / link.wavelengths;
  }

  cuts(link) {
    return this.faults.filter((fault) => ["cut", "control"].includes(fault.kind) && fault.name === link.name);
  }

  /** The dB by which a link is degraded. */
  penalty(link) {
    return this.faults.find((fault) => fault.kind === "degrade" && fault.name === link.name)?.db ?? 0;
  }

  /** What is wrong with a link, in words; null if nothing is. */
  trouble(link) {
    const cuts = this.cuts(link);
    const fibres = cuts.filter((fault) => fault.kind === "cut");
    if (fibres.length) return fibres.length === 1 && fibres[0].from ? "cut one way" : "cut";
    if (this.crashed.has(link.a) || this.crashed.has(link.b)) return "dark";
    return cuts.length ? "control cut" : null;
  }
}
