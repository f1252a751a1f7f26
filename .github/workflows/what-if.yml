name: What-if

on:
  pull_request:
    paths: [infra/**, azure.yaml]

permissions:
  contents: read
  id-token: write

jobs:
  what-if:
    # A fork's pull request gets no token from Azure.
    if: vars.AZURE_CLIENT_ID != '' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/azure-environment
        with:
          variables: ${{ toJSON(vars) }}
      - run: azd provision --preview --no-prompt
