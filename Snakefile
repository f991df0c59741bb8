# The workflow is in workflow/Snakefile. This file lets a module name the repository's top folder,
# where Snakemake resolves no relative path if the module is a git+file:// URL.
if workflow.snakefile.startswith("git+file:"):
    main = "workflow/Snakefile@".join(workflow.snakefile.rsplit("Snakefile@", 1))
else:
    main = "workflow/Snakefile"

workflow.include(main, overwrite_default_target=True)
