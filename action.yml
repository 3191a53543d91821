name: lbkconv
description: Check railway noise data and other INTERLIS deliveries, with annotations and a job summary.
branding:
  icon: check-circle
  color: green
inputs:
  paths:
    description: Files or folders, one to a line. Each delivery in a folder is checked by itself.
    default: .
  modeldirs:
    description: Folders with INTERLIS models, one to a line.
    default: ""
  catalogs:
    description: XTF files with code lists, one to a line.
    default: ""
  config:
    description: An lbkconv.toml or an ilivalidator configuration. The nearest lbkconv.toml is used anyway.
    default: ""
  baseline:
    description: A file of known findings. Only new ones fail the step.
    default: ""
  reports:
    description: Reports to write, one to a line, as FILE or FORMAT=FILE.
    default: ""
  strict:
    description: Fail on warnings too (true or false).
    default: "false"
  lang:
    description: The language of the messages (en, de or fr).
    default: en
  python-version:
    description: The Python that runs lbkconv.
    default: "3.12"
outputs:
  valid:
    description: true or false; empty if the check could not run.
    value: ${{ steps.validate.outputs.valid }}
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false
    - id: validate
      shell: bash
      env:
        LBKCONV_PYTHON: ${{ steps.python.outputs.python-path }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_MODELDIRS: ${{ inputs.modeldirs }}
        INPUT_CATALOGS: ${{ inputs.catalogs }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_REPORTS: ${{ inputs.reports }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_LANG: ${{ inputs.lang }}
      run: bash "$GITHUB_ACTION_PATH/action.sh"
