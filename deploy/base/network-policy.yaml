apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: glidepath
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: glidepath
  # Nothing may go out. To fetch documents by URL, add rules for DNS and the store.
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector: {}
          podSelector:
            matchExpressions:
              - {key: glidepath-client, operator: In, values: ["true"]}
      ports:
        - {port: grpc}
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - {port: metrics}
