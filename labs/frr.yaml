name: frr
description: Two FRR routers run OSPF and BFD over a lightpath. Does their adjacency survive a cut?
topology:
  links:
    - {a: A, b: B, km: 100}
    - {a: B, b: C, km: 100}
    - {a: A, b: D, km: 150}
    - {a: D, b: C, km: 150}
hosts:
  r1:
    node: A
    address: 192.0.2.1/30
    capabilities: SYS_ADMIN
    command: &router |
      set -e
      mkdir -p /run/frr
      cd /run/frr
      # FRR insists on its own user. In the lab of an ordinary user, let that be the only one.
      chown frr:frr . 2> /dev/null || for file in passwd group; do
        sed -E '/^frr/s/:[0-9]+/:0/g' /etc/$file > $file
        mount --bind $file /etc/$file
      done
      # Keep its files apart from the machine's. A container's are apart already.
      for folder in /etc/frr /var/tmp; do mount -t tmpfs frr $folder 2> /dev/null || true; done
      touch /etc/frr/vtysh.conf
      for daemon in zebra bfdd ospfd; do /usr/lib/frr/$daemon -d -P 0 -f /dev/null; done
      number=$(hostname | tr -cd 0-9)
      cat > router.conf << END
      log file /run/frr/log
      bfd
       profile optical
        receive-interval 300
        transmit-interval 300
      interface lo
       ip address 198.51.100.$number/32
       ip ospf area 0
      interface eth0
       ip ospf area 0
       ip ospf network point-to-point
       ip ospf hello-interval 1
       ip ospf bfd
       ip ospf bfd profile optical
      router ospf
       ospf router-id 198.51.100.$number
       log-adjacency-changes
       timers lsa min-arrival 0
       timers throttle lsa all 0
      END
      vtysh -f router.conf
  r2:
    node: C
    address: 192.0.2.2/30
    capabilities: SYS_ADMIN
    command: *router
events:
  - {at: 0s, connect: {name: wire, from: r1, to: r2}}
