name: ringside

services:
  api:
    project: .
    language: ts
    host: function
    # azd zips the folder that `npm run package` fills, and Azure installs nothing more.
    dist: .ringside/package
    remoteBuild: false
    hooks:
      prepackage:
        posix: { shell: sh, run: npm run package }
        windows: { shell: pwsh, run: npm run package }

hooks:
  preprovision:
    posix: { shell: sh, run: node scripts/install-if-needed.js && node infra/check-tables.js }
    windows: { shell: pwsh, run: node scripts/install-if-needed.js && node infra/check-tables.js }

pipeline:
  # `azd pipeline config` copies those that are set to the repository's variables.
  variables:
    - DEPLOY_EXISTING_DATABASE
    - DEPLOY_PRIVATE_NETWORKING
    - DEPLOY_NETWORK_PREFIX
    - DEPLOY_ENTRA_CLIENT_ID
    - DEPLOY_ALERT_EMAIL
    - DEPLOY_NODE_VERSION
    - DEPLOY_INSTANCE_MEMORY_MB
    - DEPLOY_MAXIMUM_INSTANCES
    - DEPLOY_ALWAYS_READY_INSTANCES
    - DEPLOY_READ_ONLY
    - DEPLOY_KEYSPACES
    - DEPLOY_MAX_RU_PER_SECOND
    - DEPLOY_MAX_RU
    - DEPLOY_PAUSE_JOBS
    - DEPLOY_JOB_RETENTION_DAYS
    - DEPLOY_REPORT_RETENTION_DAYS
    - DEPLOY_WEBHOOKS
