apiVersion: apps/v1
kind: Deployment
metadata:
  name: glidepath
spec:
  # The autoscaler sets the number of replicas.
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  minReadySeconds: 10
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      # Their variables would start with GLIDEPATH_, as the server's own do.
      enableServiceLinks: false
      # More than the drain's delay and grace together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: glidepath
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: glidepath
      containers:
        - name: server
          image: glidepath:0.1.0
          # The workers and the memory limit follow the container's limits.
          env:
            - {name: GLIDEPATH_LISTEN, value: "0.0.0.0:50051"}
            - {name: GLIDEPATH_PROBE_LISTEN, value: "0.0.0.0:50052"}
            - {name: GLIDEPATH_METRICS_LISTEN, value: "0.0.0.0:9090"}
            - {name: GLIDEPATH_SPOOL_DIR, value: /spool}
            - {name: GLIDEPATH_MAX_SPOOL, value: 16GiB}
            - {name: GLIDEPATH_MAX_STREAMS, value: "2000"}
            - {name: GLIDEPATH_DRAIN_DELAY, value: "10"}
            - {name: GLIDEPATH_DRAIN_GRACE, value: "20"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: probes, containerPort: 50052}
            - {name: metrics, containerPort: 9090}
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 2
          livenessProbe:
            grpc: {port: 50052, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 4Gi, ephemeral-storage: 18Gi}
            limits: {cpu: "2", memory: 4Gi, ephemeral-storage: 18Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: spool, mountPath: /spool}
      volumes:
        - name: spool
          emptyDir: {sizeLimit: 17Gi}
