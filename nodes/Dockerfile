# One image for a stand-alone ROADM and for every container of a compose lab.
#   docker build -f nodes/Dockerfile -t gmpls-emu:local .

# Any image with Python 3.11 or later, venv and GNU find.
ARG GMPLS_EMU_BASE=python:3.11-slim
FROM ${GMPLS_EMU_BASE}

# Of the project's dependencies, those that nodes and standing labs use: no studies, no plots.
RUN python3 -m venv /opt/gmpls-emu && /opt/gmpls-emu/bin/pip install --no-cache-dir --no-compile \
    "aiohttp>=3.9" \
    "defusedxml>=0.7.1" \
    "pydantic>=2.9" \
    "rich>=13.7" \
    "ruamel.yaml>=0.18" \
    "typer>=0.16" \
    "uvloop>=0.19"
ENV PATH=/opt/gmpls-emu/bin:$PATH PYTHONPATH=/opt/source:/plug-ins PYTHONUTF8=1

# For a lab with hosts. A base that is not Debian's must bring these itself.
ARG TOOLS
RUN [ -z "$TOOLS" ] || (command -v ping && command -v iperf3 && command -v ip) > /dev/null \
    || (apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y \
        --no-install-recommends iperf3 iproute2 iputils-ping && rm -rf /var/lib/apt/lists/*)

# Where these are in the build context: a checkout, unless told otherwise.
ARG PACKAGE=gmpls_emu
ARG NODES=nodes
COPY ${PACKAGE} /opt/source/gmpls_emu
COPY ${NODES}/profiles /opt/source/nodes/profiles

# The containers are read-only, so what they import is compiled now. Extension modules were built
# for another system.
RUN find /opt/source -name '*.so' -delete \
    && printf '#!/bin/sh\nexec python -P -m gmpls_emu "$@"\n' > /opt/gmpls-emu/bin/gmpls-emu \
    && chmod +x /opt/gmpls-emu/bin/gmpls-emu \
    && python -m compileall -q /opt/source \
    && python -c "import gmpls_emu.runtime.containers.keeper, gmpls_emu.runtime.containers.member" \
    && gmpls-emu --help > /dev/null

ENTRYPOINT ["gmpls-emu"]
CMD ["node", "/etc/gmpls-emu/node.yaml"]
