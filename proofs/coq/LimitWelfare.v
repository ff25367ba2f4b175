(** With limits too, an equilibrium is Pareto efficient and, between equals, envy-free. *)
From ExactMarket Require Export Optimality Welfare.

Section Welfare.
  Variables (M : market) (L : limits).
  Hypothesis Counts : well_formed M.

  Definition payments (P : pricing) (s : nat -> nat -> R) :=
    sum (agents M) (fun i => count M i * cost M (paid L P i) (s i)).

  (** What the agents pay is what the items and the shared limits take in. *)
  Lemma payments_are_revenue P s :
    payments P s = spending M (of_item P) s
                   + sum (shared_limits L) (fun k => of_limit P k * used M (shared L k) s).
  Proof.
    unfold payments, spending, used.
    erewrite (sum_eq (shared_limits L)) by (intros; apply sum_scale).
    rewrite sum_swap, <- sum_add. apply sum_eq. intros i _.
    pose (extra := surcharge i (shared_limits L) (shared L) (of_limit P)).
    transitivity (count M i * cost M (of_item P) (s i) + count M i * cost M extra (s i)).
    - rewrite <- Rmult_plus_distr_l. f_equal. unfold cost, dot. rewrite <- sum_add.
      apply sum_eq. intros. apply Rmult_plus_distr_r.
    - f_equal. unfold extra. rewrite surcharge_cost, sum_scale. apply sum_eq. intros k _.
      destruct (binds (shared L k) i); simpl; ring.
  Qed.

  Lemma clearing_pays_most P s z :
    limits_clear M L P s -> keeps_limits M L z -> payments P z <= payments P s.
  Proof.
    intros [Clears Justified] [Feasible _ Kept]. rewrite !payments_are_revenue.
    apply Rplus_le_compat; [now apply clearing_spends_most|].
    apply sum_le. eauto using justified_bound.
  Qed.

  (** So if [z] costs no agent less than [s] does, it costs none more. *)
  Lemma nobody_pays_more P s z :
    limits_clear M L P s -> keeps_limits M L z ->
    (forall i, agent M i -> cost M (paid L P i) (s i) <= cost M (paid L P i) (z i)) ->
    forall i, agent M i -> cost M (paid L P i) (z i) <= cost M (paid L P i) (s i).
  Proof.
    intros Clears Kept No_less i Hi. apply Rnot_lt_le. intros More.
    apply (Rle_not_lt _ _ (clearing_pays_most P s z Clears Kept)), sum_lt with i; auto.
    - intros k Hk. apply Rmult_le_compat_l; auto. now apply Rlt_le, Counts.
    - apply Rmult_lt_compat_l; auto.
  Qed.

  Variables (P Y : pricing) (a : nat -> R) (s : nat -> nat -> R).
  Hypothesis E : limited_equilibrium M L P Y a s.

  (** Forcing takes from an agent only bundles that she could never get. *)
  Theorem forcing_loses_nothing z i : keeps_limits M L z -> agent M i -> on_offer M L Y i (z i).
  Proof.
    intros Kept Hi. split; [now apply Kept|]. intros y Hy.
    apply Rle_trans with (cost M (paid L Y i) (s i)); [|now apply E].
    apply nobody_pays_more; auto; [apply E|]. intros k Hk. apply E; auto. now apply Kept.
  Qed.

  Theorem efficient_within_limits z : keeps_limits M L z -> ~ dominates M z s.
  Proof.
    intros Kept [Nobody_loses (i & Hi & Gains)].
    destruct (holds_best _ _ _ _ _ _ E i Hi) as [Afford Nothing_better].
    apply (Rlt_not_le _ _ Gains), Nothing_better; [now apply forcing_loses_nothing|].
    apply Rle_trans with (2 := Afford), nobody_pays_more; auto; [apply E|].
    intros k Hk. apply (holds_cheapest _ _ _ _ _ _ E); auto using forcing_loses_nothing.
  Qed.

  (** For two agents with the same allowed bundles, under the same shared limits. *)
  Theorem no_envy_within_limits i k :
    agent M i -> agent M k -> (forall y, allowed M L k y <-> allowed M L i y) ->
    (forall l, (l < shared_limits L)%nat -> binds (shared L l) k = binds (shared L l) i) ->
    budget M k <= budget M i -> utility M i (s k) <= utility M i (s i).
  Proof.
    intros Hi Hk Allowed Shared Budget.
    assert (Cost : forall Q y, cost M (paid L Q k) y = cost M (paid L Q i) y).
    { intros. apply sum_eq. intros j _. unfold paid. do 2 f_equal.
      apply sum_eq. intros l Hl. now rewrite Shared. }
    assert (Offered : forall y, on_offer M L Y k y <-> on_offer M L Y i y).
    { intros y. split; intros [Hy%Allowed Least]; split; auto; intros z Hz%Allowed%Least;
        now rewrite ?Cost in *. }
    destruct (allowance_is_least _ _ _ _ _ _ E i Hi) as (y & [Hy%Offered _] & Mine).
    destruct (allowance_is_least _ _ _ _ _ _ E k Hk) as (z & [_ Least] & Hers).
    destruct (holds_best _ _ _ _ _ _ E k Hk) as [Afford _]. specialize (Least y Hy).
    apply (holds_best _ _ _ _ _ _ E i Hi); [now apply Offered, E|]. rewrite !Cost in *. lra.
  Qed.
End Welfare.
