# Written by `gmpls-emu compose`.
# Start it with `docker compose up`; `gmpls-emu show nodes` and the rest then drive it.
x-container: &container
  image: gmpls-emu:local
  labels:
    gmpls-emu.lab: "square"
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
    gmpls-emu.lab: "square"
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
      - ./captures:/captures:z
    environment:
      GMPLS_EMU_STATE: /tmp/state
      GMPLS_EMU_SUBNETS: 10.243.43.192/27
      GMPLS_EMU_LAB_1: |
        {
          "name": "square",
          "description": "A lightpath takes the short way round a square; a cut sends it the long way.",
          "topology": {
            "links": [
              {"km": 200.0, "a": "A", "b": "B"},
              {"km": 200.0, "a": "B", "b": "C"},
              {"km": 300.0, "a": "A", "b": "D"},
              {"km": 300.0, "a": "D", "b": "C"}
            ]
          }
        }
  roadm-a:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "A"
    networks:
      - fibre-a-b
      - fibre-a-d
  roadm-b:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "B"
    networks:
      - fibre-a-b
      - fibre-b-c
  roadm-c:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "C"
    networks:
      - fibre-b-c
      - fibre-d-c
  roadm-d:
    <<: *roadm
    environment:
      GMPLS_EMU_NODE: "D"
    networks:
      - fibre-a-d
      - fibre-d-c
networks:
  management:
    labels:
      gmpls-emu.lab: "square"
  fibre-a-b:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.243.43.192/29
  fibre-b-c:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.243.43.200/29
  fibre-a-d:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.243.43.208/29
  fibre-d-c:
    <<: *fibre
    ipam:
      config:
        - subnet: 10.243.43.216/29
volumes:
  management:
    labels:
      gmpls-emu.lab: "square"
