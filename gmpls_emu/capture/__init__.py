"""pcap and pcapng: read, write and rotate."""
