"""Random labs full of faults, run in virtual time under the auditor."""
