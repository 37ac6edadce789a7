"""From section strains to section forces: part groups, material batches and fibres."""
