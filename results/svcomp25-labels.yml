# For `racedigest-bench report --labels`: the no-data-race task that SV-COMP 2025 voided after its runs.
# The competition's result files give every tool the status `invalid task` on it.
format_version: 1
void:
  - pthread-ext/37_stack_lock_p0_vs_concur.yml
