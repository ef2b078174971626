//! A second solver for two layers, which shares nothing with the crate: displacements at even nodes,
//! stresses between them and Verlet steps, extrapolated from two grids to fourth order.

/// A section: where it starts, the top's and the bottom's [c, α, β], and [δ, γ].
pub type Part = (f64, [[f64; 3]; 2], [f64; 2]);

pub struct Case {
    pub epsilon: f64,
    pub v: f64,
    pub centre: f64,
    pub end: f64,
    pub sensor: f64,
    pub parts: Vec<Part>,
}

/// The time between samples.
pub const SAMPLING: f64 = 0.5;

impl Case {
    /// The top's strain, the bottom's, and the slip at the sensor. `h` must divide every position.
    pub fn extrapolated(&self, h: f64) -> Vec<[f64; 3]> {
        let substeps = (SAMPLING / h).round() as usize;
        let (coarse, fine) = (self.run(h, substeps), self.run(h / 2.0, 2 * substeps));
        coarse
            .iter()
            .zip(fine)
            .map(|(coarse, fine)| [0, 1, 2].map(|i| (4.0 * fine[i] - coarse[i]) / 3.0))
            .collect()
    }

    fn run(&self, h: f64, substeps: usize) -> Vec<[f64; 3]> {
        let &Self { epsilon, v, centre, end, sensor, .. } = self;
        // No echo from either held end comes back to the sensor in time.
        let fastest = self.parts.iter().map(|part| part.1[0][0].max(part.1[1][0])).fold(1.0, f64::max);
        let (left, right) = ((centre - end / 2.0 - 50.0).floor(), sensor + 0.6 * fastest * end);
        let cells = ((right - left) / h) as usize;
        let part = |i: usize| {
            let holds = |part: &&Part| part.0 < left + (i as f64 + 0.5) * h;
            *self.parts.iter().rfind(holds).unwrap_or(&(0.0, [[1.0; 3]; 2], [0.0; 2]))
        };
        let parts: Vec<Part> = (0..cells).map(part).collect();
        let speed = (1.0 + 2.0 * epsilon * v).sqrt();
        let kappa = v.sqrt() / (2.0 * speed);
        let phases = || (0..=cells).map(|i| (kappa * (left + i as f64 * h - centre)).tanh());
        let mut u = [(); 2].map(|()| phases().map(|z| -v / 2.0 * z / kappa).collect::<Vec<_>>());
        let mut u_t = [(); 2].map(|()| phases().map(|z| speed * v / 2.0 * (1.0 - z * z)).collect::<Vec<_>>());

        let (dt, at) = (SAMPLING / substeps as f64, ((sensor - left) / h).round() as usize);
        let mut samples = Vec::new();
        for step in 0..=(end / dt).round() as usize {
            if step % substeps == 0 {
                let [top, bottom] = u.each_ref().map(|u| (u[at + 1] - u[at - 1]) / (2.0 * h));
                samples.push([top, bottom, u[0][at] - u[1][at]]);
            }
            let kick = if step == 0 { dt / 2.0 } else { dt };
            for (layer, u_tt) in
                [0, 1].map(|layer| acceleration(epsilon, h, &parts, &u, layer)).iter().enumerate()
            {
                for i in 0..=cells {
                    u_t[layer][i] += kick * u_tt[i];
                    u[layer][i] += dt * u_t[layer][i];
                }
            }
        }
        samples
    }
}

/// Solves u_tt − (μ u_ttx)_x = (c²e − 6εαe²)_x + the glue's pull, by the Thomas algorithm.
fn acceleration(epsilon: f64, h: f64, parts: &[Part], u: &[Vec<f64>; 2], layer: usize) -> Vec<f64> {
    let cell = |i: usize| {
        let ([c, alpha, beta], e) = (parts[i].1[layer], (u[layer][i + 1] - u[layer][i]) / h);
        (c * c * e - 6.0 * epsilon * alpha * e * e, 2.0 * epsilon * beta / (c * h).powi(2), parts[i].2[layer])
    };
    let (mut u_tt, mut upper) = (vec![0.0; parts.len() + 1], vec![0.0; parts.len() + 1]);
    for i in 1..parts.len() {
        let (left, right) = (cell(i - 1), cell(i));
        let load = (right.0 - left.0) / h - epsilon * (left.2 + right.2) * (u[layer][i] - u[1 - layer][i]);
        let pivot = 1.0 + left.1 * (1.0 - upper[i - 1]) + right.1;
        // The constant keeps the quiet parts from slow subnormal numbers.
        (u_tt[i], upper[i]) = ((load + left.1 * u_tt[i - 1] + 1e-100) / pivot, right.1 / pivot);
    }
    for i in (1..parts.len()).rev() {
        u_tt[i] += upper[i] * u_tt[i + 1];
    }
    u_tt
}
