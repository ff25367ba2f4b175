(** The rule of Weights.v as a checker applies it: at the vertices of a cell of prices, and at the
    ends of each bundle's range of ratios. These are the nodes `weights` and `budgets` of a proof of
    completeness. The first has the same weights at every vertex, and no multipliers. *)
From ExactMarket Require Export Weights.

(** The ends bound a bundle's weight. If it reaches the bound, so does each end that it uses. *)
Theorem ends_bound y j k low high r most :
  low <= r <= high -> blend y j k low <= most -> blend y j k high <= most ->
  blend y j k r <= most /\
  (blend y j k r = most ->
   (r < high -> blend y j k low = most) /\ (low < r -> blend y j k high = most)).
Proof. unfold blend. destruct (Rtotal_order (y j) (y k)) as [|[|]]; repeat split; intros; nra. Qed.

Section Mean.
  (** The vertices in use, each with its positive [part] in the mix. *)
  Variables (vertices : nat) (part : nat -> R).
  Hypothesis Parts : forall v, (v < vertices)%nat -> 0 < part v.

  Definition mean (f : nat -> R) := dot vertices part f.

  Lemma mean_le f g : (forall v, (v < vertices)%nat -> f v <= g v) -> mean f <= mean g.
  Proof. intros Below. apply sum_le. intros v Hv. apply Rmult_le_compat_l; auto using Rlt_le. Qed.

  Lemma mean_tight f g :
    (forall v, (v < vertices)%nat -> f v <= g v) -> mean f = mean g ->
    forall v, (v < vertices)%nat -> f v = g v.
  Proof.
    intros Below Same v Hv. destruct (Below v Hv) as [Less|]; auto. exfalso.
    revert Same. apply Rlt_not_eq, sum_lt with v; auto using Rmult_lt_compat_l.
    intros w Hw. apply Rmult_le_compat_l; auto using Rlt_le.
  Qed.

  Lemma mean_sum n (f : nat -> nat -> R) :
    mean (fun v => sum n (f v)) = sum n (fun k => mean (fun v => f v k)).
  Proof. unfold mean, dot. rewrite <- sum_swap. apply sum_eq. intros. apply sum_scale. Qed.

  Variables (M : market) (p : nat -> R) (s : nat -> nat -> R).
  Hypotheses (Counts : well_formed M) (Demands : forall i, agent M i -> 0 < demand M i).
  Hypothesis E : equilibrium M p s.

  (** At vertex [v] the prices are [P v], and the weights [Y v]. Agent [i] has the multiplier
      [beta i j k] for a bundle; it is 0 unless the bundle costs exactly her budget. *)
  Variables (P Y : nat -> nat -> R) (beta : nat -> nat -> nat -> R).
  Hypothesis Whole : sum vertices part = 1.
  Hypothesis Mix : forall j, item M j -> p j = mean (fun v => P v j).

  Let b i := budget M i / demand M i.
  Definition score v i j k := blend (fun l => Y v l + beta i j k * (b i - P v l)) j k.

  Hypothesis Spends : forall i j k r,
    agent M i -> takes M p i (s i) j k r -> beta i j k = 0 \/ blend p j k r = b i.

  Let y j := mean (fun v => Y v j).

  Lemma mean_score i j k r :
    agent M i -> takes M p i (s i) j k r -> mean (fun v => score v i j k r) = blend y j k r.
  Proof.
    intros Hi Taken. pose proof (Spends i j k r Hi Taken) as Spent.
    destruct Taken as (_ & _ & Hj & Hk & _).
    transitivity (blend y j k r + beta i j k * (b i * sum vertices part - blend p j k r)).
    - unfold score, blend, y. rewrite (Mix j Hj), (Mix k Hk). unfold mean, dot.
      generalize vertices as n. induction n as [|n IH]; simpl; [|rewrite IH]; ring.
    - rewrite Whole. destruct Spent as [-> | ->]; ring.
  Qed.

  Variables (most : nat -> nat -> R) (most_free : nat -> R).
  Hypothesis Bounds : forall v i j k r,
    (v < vertices)%nat -> agent M i -> takes M p i (s i) j k r -> score v i j k r <= most v i.
  Hypothesis Free : forall v j,
    (v < vertices)%nat -> item M j -> sold M s j < capacity M j -> Y v j <= most_free v.
  Hypothesis Inequality : forall v,
    (v < vertices)%nat -> carried M s (most v) (most_free v) <= dot (items M) (Y v) (capacity M).

  Theorem vertex_rule v :
    (v < vertices)%nat ->
    carried M s (most v) (most_free v) = dot (items M) (Y v) (capacity M) /\
    (forall i j k r, agent M i -> takes M p i (s i) j k r -> score v i j k r = most v i) /\
    (forall j, item M j -> sold M s j < capacity M j -> Y v j = most_free v).
  Proof.
    pose (mean_most i := mean (fun v => most v i)).
    assert (Carried : mean (fun v => carried M s (most v) (most_free v))
                      = carried M s mean_most (mean most_free)).
    { unfold carried, mean_most, mean, dot. generalize (agents M) as n, vertices as w. intros n.
      induction w as [|w IH]; simpl.
      - rewrite (sum_eq _ _ (fun _ => 0)), sum_zero by (intros; ring). ring.
      - rewrite IH. clear. induction n; simpl; lra. }
    assert (Weighed : mean (fun v => dot (items M) (Y v) (capacity M))
                      = dot (items M) y (capacity M)).
    { unfold dot at 1. rewrite mean_sum. apply sum_eq. intros j _. unfold y, mean, dot.
      rewrite (Rmult_comm (sum _ _)), sum_scale. apply sum_eq. intros. ring. }
    destruct (weights_rule M p y s Counts Demands E mean_most (mean most_free)) as [Most Equal].
    { intros i j k r Hi Taken. rewrite <- (mean_score i) by assumption. apply mean_le. auto. }
    { intros j Hj Seats. apply mean_le. auto. }
    pose proof (mean_le _ _ Inequality) as Least. destruct Equal as [Bundles Seats]; [lra|].
    intros Hv. repeat split.
    - apply (mean_tight _ _ Inequality); [lra|exact Hv].
    - intros i j k r Hi Taken. revert v Hv. apply mean_tight; [auto|].
      rewrite mean_score by assumption. now apply Bundles.
    - intros j Hj Left. revert v Hv. apply mean_tight; [auto|]. now apply Seats.
  Qed.
End Mean.
