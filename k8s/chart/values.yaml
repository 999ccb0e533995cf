# docs/operations.md explains how these fit together, and ../examples has whole files.
# A secret is always given as {name, key} of a Secret that exists. The chart makes none, and takes no password.

image:
  # Required: where you have pushed the images. The scheduler's is REPOSITORY/scheduler, and so on.
  repository: ""
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# The databases that jobs may name. At least one is required.
#   - {name: shop, role: source, secret: {name: longshore-connections, key: shop}}    # holds the URL
#   - {name: drop, role: source, path: /data/drop}                                    # CSV files or a SQLite file, under `volumes`
connections: []

# Holds LONGSHORE_MASK_SECRET, for jobs that have masks: {name: longshore, key: mask-secret}
maskSecret: null

store:
  # Holds the URL of the history database.
  secret: {name: longshore, key: store-url}
  retention: 30d

api:
  # Holds the token that may do everything. Set it to null to accept OIDC alone.
  tokenSecret: {name: longshore, key: api-token}
  oidc:
    # Turns OIDC on.
    issuer: ""
    audience: longshore
    rolesClaim: roles
    readRole: longshore-read
    runRole: longshore-run
    # What the provider knows the page as, and what the page asks it for.
    clientId: longshore
    scope: openid profile

kafka:
  # Required.
  bootstrapServers: ""
  tls:
    enabled: false
    # Holds the PEM certificates to trust, in place of Java's own.
    # caSecret: {name: kafka-cluster-ca-cert, key: ca.crt}
  # PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512. Each service then needs a `kafkaSecret` that holds its sasl.jaas.config.
  saslMechanism: ""

# Each service also takes env, volumes, volumeMounts, podAnnotations, nodeSelector, tolerations and affinity, as a pod does.
scheduler:
  # A second one stands by and takes over at once, but it is never ready, so `helm --wait` cannot be used with it.
  replicas: 1
  resources:
    requests: {cpu: 250m, memory: 768Mi}
    limits: {cpu: "2", memory: 768Mi}
  scratchSize: 256Mi

assessment:
  # One works, and the others stand by.
  replicas: 2
  resources:
    requests: {cpu: 100m, memory: 1Gi}
    limits: {cpu: "2", memory: 1Gi}
  scratchSize: 1Gi

loader:
  replicas: 2
  # Tasks at once in each loader.
  slots: 4
  # How long a loader that is being stopped may go on with its tasks.
  drainSeconds: 300
  resources:
    requests: {cpu: "1", memory: 1Gi}
    limits: {cpu: "4", memory: 1Gi}
  # The size of /tmp, where a mirror keeps a large transaction.
  scratchSize: 8Gi
  # Needs KEDA, and a Prometheus that scrapes the scheduler.
  autoscaling:
    enabled: false
    prometheusUrl: ""
    minReplicas: 1
    maxReplicas: 8

# Mounted in assessment and in the loaders, which open the connections: CSV or SQLite files, or the databases' certificates.
volumes: []
volumeMounts: []

networkPolicy:
  enabled: true
  # The peers that may reach the API and the page. Default: the pods of this namespace.
  clients:
    - podSelector: {}
  # The peers that may read every service's metrics.
  scrapers: []
  # Egress rules for Kafka, the databases, the OIDC provider and webhooks. DNS is added. Without any, egress is open.
  egress: []

ingress:
  enabled: false
  className: ""
  host: ""
  # The name of the host's TLS Secret.
  tlsSecretName: ""
  annotations: {}

# Needs the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
