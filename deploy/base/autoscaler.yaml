apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: glidepath
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: glidepath}
  # Open streams take little CPU, so this must be enough for them all with one replica gone.
  minReplicas: 3
  maxReplicas: 12
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    # The streams of a replica that goes are planned again on the others.
    scaleDown:
      stabilizationWindowSeconds: 900
      policies:
        - {type: Pods, value: 1, periodSeconds: 600}
