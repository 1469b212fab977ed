"""What the commands share: options, tables, progress, and finding what a name stands for."""
