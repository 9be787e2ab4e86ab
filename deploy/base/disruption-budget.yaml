apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: glidepath
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: glidepath
