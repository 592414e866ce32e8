"""One Gaussian model of a weekly or daily series, on arrays.

    z[t] = Z[t] alpha[t] + x[t] beta + u[t],    beta[j] ~ N(0, lambda[j])

What moves is in the small state alpha (`states`). What is sharp is in the wide regression
(`columns`), whose coefficients are shrunk (`shrinkage`). `procedure` fits the two in turns.
"""
