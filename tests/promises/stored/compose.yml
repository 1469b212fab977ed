# Written by `gmpls-emu compose`.
# Start it with `docker compose up`; `gmpls-emu show nodes` and the rest then drive it.
x-container: &container
  image: gmpls-emu:local
  labels:
    gmpls-emu.lab: "stored"
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true
  read_only: true
  tmpfs:
    - /tmp
  healthcheck:
    test: find /tmp/healthy -newermt '15 seconds ago' | grep -q .
    interval: 3s
    start_period: 2m
x-roadm: &roadm
  <<: *container
  entrypoint:
    - python
    - -m
    - gmpls_emu.runtime.containers.member
  pull_policy: never
  depends_on:
    - lab
  cap_add:
    - NET_RAW
  sysctls:
    net.ipv4.ip_forward: 0
  volumes:
    - management:/run/gmpls-emu:ro
x-fibre: &fibre
  labels:
    gmpls-emu.lab: "stored"
  driver_opts:
    com.docker.network.bridge.enable_ip_masquerade: "false"
services:
  lab:
    <<: *container
    build:
      context: "."
      dockerfile: nodes/Dockerfile
      args:
        - GMPLS_EMU_BASE
    pull_policy: build
    entrypoint:
      - python
      - -m
      - gmpls_emu.runtime.containers.keeper
    ports:
      - "127.0.0.1::8754"
    networks:
      - management
    volumes:
      - management:/run/gmpls-emu
      - ./captures:/captures
    environment:
      GMPLS_EMU_STATE: /tmp/state
      GMPLS_EMU_SUBNETS: 10.227.177.96/27
      GMPLS_EMU_LAB_1: |
        {
          "format": 1,
          "name": "stored",
          "description": "Two lightpaths, a blocked request, a cut and a release.",
          "seed": 5,
          "topology": {
            "links": [
              {"km": 200.0, "a": "Oslo", "b": "Bern"},
              {"km": 200.0, "a": "Bern", "b": "S\u00e3o Paulo"},
              {"km": 900.0, "a": "Oslo", "b": "S\u00e3o Paulo"}
            ]
          },
          "wavelengths": 2,
          "timing": {"cross_connect": 0.005},
          "routing": {"policy": "shortest"},
          "signalling": {"selection": "first-fit", "attempts": 1},
          "events": [
            {"at": 0.0, "connect": {"name": "red", "from": "Oslo", "to": "S\u00e3o Paulo"}},
            {
              "at": 0.1,
              "connect": {"name": "blue", "from": "Oslo", "to": "Bern", "bidirectional": true}
            },
            {
              "at": 0.2,
              "connect": {"name": "late", "from": "Oslo", "to": "Bern", "route": ["Oslo", "Bern"]}
            },
            {"at": 0.3, "cut": {"a": "Bern", "b": "S\u00e3o Paulo"}},
            {"at": 0.5, "expect": {"name": "red", "route": ["Oslo", "S\u00e3o Paulo"]}},
            {"at": 0.5, "disconnect": "blue"}
          ]
        }
  roadm-oslo:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "Oslo"
    networks:
      - fibre-oslo-bern
      - fibre-oslo-sao-paulo
  roadm-bern:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "Bern"
    networks:
      - fibre-oslo-bern
      - fibre-bern-sao-paulo
  roadm-sao-paulo:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "São Paulo"
    networks:
      - fibre-bern-sao-paulo
      - fibre-oslo-sao-paulo
networks:
  management:
    labels:
      gmpls-emu.lab: "stored"
  fibre-oslo-bern:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.227.177.96/29
  fibre-bern-sao-paulo:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.227.177.104/29
  fibre-oslo-sao-paulo:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.227.177.112/29
volumes:
  management:
    labels:
      gmpls-emu.lab: "stored"
