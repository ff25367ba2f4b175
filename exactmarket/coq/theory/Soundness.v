(** At any point where they hold, the conditions of Conditions.v mean what they mirror. *)
From ExactMarket Require Export Conditions Optimality.

Lemma remember_agrees {A} n (f : nat -> A) k : remember n f k = f k.
Proof.
  unfold remember. destruct (nth_error _ k) eqn:Found; [|reflexivity].
  assert (Hk : (k < n)%nat).
  { rewrite <- (seq_length n 0), <- (map_length f). apply nth_error_Some. congruence. }
  apply (nth_error_nth _ _ (f O)) in Found. now rewrite map_nth, seq_nth in Found.
Qed.

Lemma counts_positive T : well_formed (market_of T).
Proof.
  intros i _. unfold count, market_of, Q2R. simpl. rewrite Rinv_1, Rmult_1_r. now apply IZR_lt.
Qed.

Lemma has_seats_iff T j : has_seats T j = true <-> available (market_of T) j.
Proof.
  unfold has_seats, available, seats. simpl. destruct (item_capacity _) as [a b]. unfold Q2R. simpl.
  assert (0 < / IZR (Z.pos b)) by now apply Rinv_0_lt_compat, IZR_lt.
  rewrite Z.ltb_lt. split; [intros ?%IZR_lt|intros; apply lt_IZR]; nra.
Qed.

Section Point.
  Variable point : N -> R.
  Notation "⟦ e ⟧" := (eval point e).
  Notation holds := (holds point).
  Definition vector (x : nat -> expr) k := ⟦ x k ⟧.

  Lemma eval_total_over test n f :
    ⟦ total_over (filter test (seq 0 n)) f ⟧ = sum n (fun k => when (test k) ⟦ f k ⟧).
  Proof.
    assert (Split : forall a b, ⟦ total_over (a ++ b) f ⟧
      = ⟦ total_over a f ⟧ + ⟦ total_over b f ⟧).
    { intros a b. induction a as [|k a IH]; simpl; [|rewrite !eval_add, IH]; ring. }
    induction n as [|n IH]; [reflexivity|]. rewrite seq_S, filter_app, Split, IH. simpl.
    destruct (test n); simpl; rewrite ?eval_add; simpl; ring.
  Qed.

  Lemma eval_units M stated k x :
    ⟦ units_in (family_of (items M) stated) k x ⟧
      = units M (limit_of (limit_at stated k)) (vector x).
  Proof. unfold units_in. simpl. now rewrite remember_agrees, eval_total_over. Qed.

  Lemma eval_surcharge m stated i q j :
    ⟦ surcharge_in (family_of m stated) i q j ⟧
    = surcharge i (List.length stated) (fun k => limit_of (limit_at stated k)) (vector q) j.
  Proof.
    unfold surcharge_in. simpl. rewrite remember_agrees, eval_total_over. apply sum_eq. intros k _.
    change (binds _ i) with (applies (limit_at stated k) i). now destruct (applies _ i).
  Qed.

  Lemma eval_scalar m c x c' :
    (forall j, ⟦ c j ⟧ = c' j) -> ⟦ scalar m c x ⟧ = dot m c' (vector x).
  Proof.
    intros Same. unfold scalar. rewrite eval_total. apply sum_eq. intros.
    now rewrite eval_mul, Same.
  Qed.

  Lemma bounded_sound l amount : holds (bounded l amount) -> within (limit_of l) ⟦ amount ⟧.
  Proof.
    unfold bounded, within. simpl. intros [Low High].
    split; [destruct (limit_minimum l)|destruct (limit_maximum l)]; intros bound [= <-];
      simpl in *; rewrite eval_rational in *; lra.
  Qed.

  Lemma priced_sound l amount q :
    holds (priced l amount q) -> justified (limit_of l) ⟦ amount ⟧ ⟦ q ⟧.
  Proof.
    unfold priced, justified. simpl. intros [High Low].
    split; [destruct (limit_maximum l)|destruct (limit_minimum l)]; simpl in *;
      rewrite ?eval_rational in *; intros; try f_equal; (lra || exfalso; lra).
  Qed.

  Lemma margin_sound D x q : holds (within_margin (rational (tolerance D)) x q) -> near D ⟦ x ⟧ q.
  Proof. unfold near. cbn -[tolerance]. rewrite abs_le, !eval_rational. lra. Qed.

  Variables (T : stated_market) (U : stated_limits) (D : stated_result) (C : stated_charges).
  Variable E : evidence.
  Let M := market_of T.
  Let L := limits_of U.
  Let Y := forcing_of C.
  Let Own := family_of (items M) (each_alone U).
  Let Shared := family_of (items M) (all_together U).
  Let margin := rational (tolerance D).

  Definition the_prices :=
    {| of_item := vector (item_price E); of_limit := vector (limit_price E) |}.
  Definition the_shares i := vector (holding (witness_of E i)).
  Definition the_allowances i := ⟦ allowance (witness_of E i) ⟧.

  Section Agent.
    Variable i : nat.
    Let row := agent_at T i.
    Let her_bars := nth i (bars U) [].
    Let W := witness_of E i.
    Let p := paid L the_prices i.

    Lemma eval_price j : ⟦ price E Shared i j ⟧ = p j.
    Proof. unfold price, pays, Shared. now rewrite eval_add, eval_surcharge. Qed.

    Lemma eval_forcing j : ⟦ forcing C Shared i j ⟧ = paid L Y i j.
    Proof.
      unfold forcing, pays, Shared, row_of. rewrite eval_add, eval_surcharge, eval_rational.
      apply Rplus_eq_compat_l, sum_eq. intros. unfold vector. now rewrite eval_rational.
    Qed.

    Lemma usable_iff j : usable T her_bars j = true <-> available M j /\ barred L i j = false.
    Proof.
      unfold M. rewrite <- has_seats_iff, <- negb_true_iff. apply andb_true_iff.
    Qed.

    Lemma allowed_sound x :
      holds (is_allowed T U Own (items M) i row her_bars x) -> allowed M L i (vector x).
    Proof.
      intros (Shares & Demand & Limits).
      assert (Each : forall j, item M j ->
        vector x j = 0 \/ available M j /\ barred L i j = false /\
                          0 <= vector x j /\ (once L j = true -> vector x j <= 1)).
      { intros j Hj. specialize (Shares j Hj). cbv beta in Shares.
        destruct (usable T her_bars j) eqn:Usable; [right|now left].
        apply usable_iff in Usable. destruct Shares as [? Once]. repeat split; try tauto.
        intros Only. change (only_once U j = true) in Only. rewrite Only in Once.
        simpl in Once. rewrite real_1 in Once. unfold vector. lra. }
      split; [split|..].
      - intros j Hj. destruct (Each j Hj); lra.
      - intros j Hj. destruct (Each j Hj); tauto.
      - cbn [Signs.holds equal eval] in Demand. rewrite eval_total, eval_rational in Demand.
        now apply Rminus_diag_uniq.
      - intros j Hj. destruct (Each j Hj) as [|(_ & -> & _)]; easy.
      - intros j Hj. destruct (Each j Hj) as [->|]; [lra|tauto].
      - intros k Hk Binds. specialize (Limits k Hk). cbv beta in Limits.
        change (applies (member Own k) i = true) in Binds. rewrite Binds in Limits.
        apply bounded_sound in Limits. unfold Own in Limits. now rewrite eval_units in Limits.
    Qed.

    Lemma dual_sound name c c' x d :
      (forall j, ⟦ c j ⟧ = c' j) -> holds (is_dual T U Own (items M) i her_bars name c x d) ->
      dual M L i c' (vector x) ⟦ level d ⟧ (vector (multiplier d)).
    Proof.
      intros Same [Items Limits]. split.
      - intros j Hj Available Unbarred. specialize (Items j Hj). cbv beta in Items.
        rewrite (proj2 (usable_iff j)) in Items by auto. revert Items.
        set (r := Sub _ (level d)). replace (reduced _ _ _ _ _ _) with ⟦ r ⟧.
        + unfold settled, is_settled, vector. change (once L j) with (only_once U j).
          generalize r. intros e. destruct (only_once U j); simpl; rewrite ?real_1; intuition lra.
        + unfold r, Own. cbn [eval]. now rewrite eval_add, eval_surcharge, Same.
      - intros k Hk Binds. specialize (Limits k Hk). cbv beta in Limits.
        change (applies (member Own k) i = true) in Binds. rewrite Binds in Limits.
        apply priced_sound in Limits. unfold Own in Limits. now rewrite eval_units in Limits.
    Qed.

    Lemma offer_dual_sound name c c' x d :
      (forall j, ⟦ c j ⟧ = c' j) -> on_offer M L Y i (vector x) ->
      holds (is_offer_dual T U C Own Shared (items M) i her_bars name c x d) ->
      least_costly M (on_offer M L Y i) c' (vector x).
    Proof.
      intros Same Offered Dual. eapply (dual_proves_on_offer _ _ _ _ _ _ ⟦ force d ⟧); auto.
      revert Dual. apply dual_sound. intros j. now rewrite eval_add, eval_mul, eval_forcing, Same.
    Qed.

    Lemma eval_charges q q' w j :
      (forall j, ⟦ q j ⟧ = q' j) -> ⟦ charges row q w j ⟧ = charge M i q' ⟦ w ⟧ j.
    Proof.
      intros Same. unfold charges, charge, row_of. cbn [eval].
      rewrite eval_mul, eval_rational, Same.
      simpl. fold row. ring.
    Qed.

    Lemma chooses_sound weak :
      holds (chooses T U C E Own Shared (items M) i row her_bars W weak) ->
      on_offer M L Y i (the_shares i) /\
      best_of M (on_offer M L Y i) p (budget M i + the_allowances i) i (the_shares i) /\
      (weak = false -> cheapest_of M (on_offer M L Y i) p i (the_shares i)).
    Proof.
      intros (Allowed%allowed_sound & Forced & Rest).
      apply dual_sound with (1 := eval_forcing) in Forced.
      pose proof (dual_proves _ _ _ _ _ _ _ Allowed Forced) as Offered. split; [exact Offered|].
      assert (Least : holds (least_charge T U C E Own Shared (items M) i row her_bars W) ->
        0 < ⟦ weight W ⟧ /\
        least_costly M (on_offer M L Y i) (charge M i p ⟦ weight W ⟧) (the_shares i)).
      { intros [Weight Dual]. split; [exact Weight|]. revert Dual. apply offer_dual_sound; auto.
        intros j. apply eval_charges, eval_price. }
      assert (Spent : ⟦ scalar (items M) (price E Shared i) (holding W) ⟧ = cost M p (the_shares i))
        by apply eval_scalar, eval_price.
      assert (Money : ⟦ Add (rational (agent_budget row)) (allowance W) ⟧
        = budget M i + the_allowances i)
        by (cbn [eval]; now rewrite eval_rational).
      destruct (satiation W) as [d|].
      - destruct Rest as (Charge & Budget & Satiated). split.
        + apply satiated_best;
            [|rewrite <- Spent, <- Money; apply Rge_le, Rminus_ge, Rle_ge, Budget].
          revert Satiated. apply offer_dual_sound; auto. intros j.
          now apply (eval_charges _ _ (Int 1)).
        + intros ->. destruct (Least Charge). eapply least_charge_cheapest; eauto.
      - destruct Rest as [[? ?]%Least Budget]. split; [|eauto using least_charge_cheapest].
        eapply least_charge_best; eauto. rewrite <- Spent, <- Money. apply Rminus_diag_uniq, Budget.
    Qed.

    Lemma allowance_sound :
      on_offer M L Y i (the_shares i) ->
      holds (allowance_is_due T U C E Own Shared (items M) margin i row her_bars W) ->
      (exists z, least_costly M (on_offer M L Y i) p z /\ cost M p z = the_allowances i) /\
      near D (the_allowances i) (at_index (allowances C) i).
    Proof.
      intros [_ Offered] (Allowed%allowed_sound & Dual & [Forced Cost] & Shown%margin_sound).
      apply Rminus_diag_uniq in Forced, Cost. fold eval in Forced, Cost.
      rewrite !(eval_scalar _ _ _ _ eval_forcing) in Forced.
      rewrite (eval_scalar _ _ _ _ eval_price) in Cost.
      split; [|exact Shown]. exists (vector (frugal W)). split; [|exact Cost].
      revert Dual. apply offer_dual_sound; [apply eval_price|].
      split; [exact Allowed|]. unfold cost at 1. rewrite Forced. exact Offered.
    Qed.
  End Agent.

  Lemma eval_by_counts f :
    ⟦ by_counts T (agents M) f ⟧ = sum (agents M) (fun i => count M i * ⟦ f i ⟧).
  Proof.
    unfold by_counts. rewrite eval_total. apply sum_eq. intros i _.
    destruct (f i); cbn [eval]; rewrite ?eval_rational; try reflexivity. ring.
  Qed.

  Lemma item_sound j :
    holds (item_clears T D C E (agents M) margin j) ->
    let cleared p := 0 <= p /\ (sold M the_shares j = capacity M j \/ p = 0) in
    sold M the_shares j <= capacity M j /\ cleared (of_item the_prices j) /\
    cleared (of_item Y j) /\
    near D (of_item the_prices j) (at_index (prices D) j).
  Proof.
    intros (Capacity & Clears & Forced & Shown%margin_sound). revert Capacity Clears Forced.
    unfold row_of. cbn [Signs.holds at_most equal eval]. rewrite eval_by_counts, !eval_rational.
    change (sum _ _) with (sold M the_shares j). change (Q2R (seats T j)) with (capacity M j).
    cbn [of_item the_prices Y forcing_of]. unfold vector. intros.
    repeat split; (exact Shown || lra).
  Qed.

  Lemma limit_sound k :
    holds (limit_clears T C E Shared (agents M) margin k) ->
    let l := shared L k in
    within l (used M l the_shares) /\ justified l (used M l the_shares) (of_limit the_prices k) /\
    justified l (used M l the_shares) (of_limit Y k) /\
    near D (of_limit the_prices k) (at_index (limit_prices C) k).
  Proof.
    unfold limit_clears. set (amount := by_counts _ _ _). cbv zeta.
    replace (used M (shared L k) the_shares) with ⟦ amount ⟧.
    - intros (Kept%bounded_sound & Price%priced_sound & Forced%priced_sound & Shown%margin_sound).
      unfold row_of in Forced. rewrite eval_rational in Forced. tauto.
    - unfold amount. rewrite eval_by_counts. apply sum_eq. intros i _.
      change (binds _ i) with (applies (member Shared k) i). destruct (applies _ i); [|simpl; ring].
      unfold Shared. now rewrite eval_units.
  Qed.

  Variables weak allowances_due : bool.
  Hypothesis Holds : holds (conditions T U D C E weak allowances_due).

  Definition each_agent i (Hi : agent M i) := chooses_sound i weak (proj1 (proj1 Holds i Hi)).
  Definition each_item j (Hj : item M j) := item_sound j (proj1 (proj2 Holds) j Hj).
  Definition each_limit k (Hk : (k < shared_limits L)%nat) :=
    limit_sound k (proj2 (proj2 Holds) k Hk).

  Lemma limits_kept : keeps_limits M L the_shares.
  Proof.
    assert (Allowed : forall i, agent M i -> allowed M L i (the_shares i)) by apply each_agent.
    split; [split|..]; auto;
      [intros i j Hi; apply (Allowed i Hi)|apply Allowed|apply each_item|apply each_limit].
  Qed.

  Lemma both_clear : limits_clear M L the_prices the_shares /\ limits_clear M L Y the_shares.
  Proof. split; (split; [split; apply each_item|apply each_limit]). Qed.

  Lemma result_shown : shows D M (of_item the_prices) the_shares.
  Proof.
    split; [apply each_item|..].
    - intros i j Hi Hj. destruct (proj1 Holds i Hi) as (_ & _ & Shares & _).
      specialize (Shares j Hj). cbv beta in Shares.
      destruct (share_at _ j); [now apply margin_sound|exact Shares].
    - intros i Hi. destruct (proj1 Holds i Hi) as (_ & _ & _ & Shown%margin_sound).
      rewrite (eval_scalar _ _ _ (value M i)) in Shown; [exact Shown|]. intros j.
      apply eval_rational.
  Qed.
End Point.
